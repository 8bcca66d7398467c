/* Reads the logs of strace, and of qemu-user's -strace. */
#ifndef SIM_TRACE_STRACE_READER_H
#define SIM_TRACE_STRACE_READER_H

#include "sim/trace/call_sink.h"

bool strace_knows(const char *line);
call_reader strace_read;

#endif
