/* Reads vmsim's own trace format, which docs/formats.md describes. */
#ifndef SIM_TRACE_TEXT_READER_H
#define SIM_TRACE_TEXT_READER_H

#include "sim/trace/call_sink.h"

bool text_knows(const char *line);
call_reader text_read_trace;

#endif
