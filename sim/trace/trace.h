/* Reading an input from start to end, as a stream of events. */
#ifndef SIM_TRACE_TRACE_H
#define SIM_TRACE_TRACE_H

#include "sim/trace/event.h"
#include "sim/trace/notes.h"

struct trace_options {
    bool strict; /* a damaged call is an error, not a warning */
    FILE *messages;
};

/* What the events do not tell. */
struct trace_summary {
    uint64_t failed_calls;
    uint64_t damaged_lines;
    uint64_t highest_address; /* the end of the highest mapping that the kernel placed */
};

/*
 * `path` is a file, or "-" for standard input. Returns false if the sink stopped the reading, or
 * after writing an error to options->messages.
 */
bool trace_read(const char *path, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary);

#endif
