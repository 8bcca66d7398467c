/* Reads vmsim's own trace format, which docs/formats.md describes. */
#ifndef TRACE_TEXT_READER_H
#define TRACE_TEXT_READER_H

#include "trace/events/call_sink.h"

bool text_knows(const char *line);
call_reader text_read_trace;

#endif
