/* Reads the logs of strace, and of qemu-user's -strace. */
#ifndef SIM_TRACE_STRACE_READER_H
#define SIM_TRACE_STRACE_READER_H

#include "sim/trace/line_reader.h"
#include "sim/trace/trace.h"

/* Returns false if the sink stopped the reading, or after reporting an error. */
bool strace_read(struct line_reader *lines, const struct notes *notes, bool strict,
                 const struct event_sink *sink, struct trace_summary *summary);

#endif
