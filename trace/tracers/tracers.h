/*
 * Reads the logs of tracers other than strace. Each has a file that takes its lines apart, and
 * reader.h does the rest for all of them. A _knows function accepts only a line that no other
 * tracer writes.
 */
#ifndef TRACE_TRACERS_TRACERS_H
#define TRACE_TRACERS_TRACERS_H

#include "trace/events/call_sink.h"

/* FreeBSD's truss. */
bool truss_knows(const char *line);
call_reader truss_read;

/* macOS's dtruss. */
bool dtruss_knows(const char *line);
call_reader dtruss_read;

/* The system calls in a log of `ltrace -S`. Its library calls would count each of them twice. */
bool ltrace_knows(const char *line);
call_reader ltrace_read;

bool perf_trace_knows(const char *line);
call_reader perf_trace_read;

/* The debug log of gVisor's `runsc --strace`, whose first call may follow a long preamble. */
bool gvisor_knows(const char *line);
bool gvisor_knows_preamble(const char *line);
call_reader gvisor_read;

#endif
