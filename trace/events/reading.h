/*
 * What the reading of an input gives its caller besides events and notes: the calls themselves, its
 * progress, and a summary at the end.
 */
#ifndef TRACE_EVENTS_READING_H
#define TRACE_EVENTS_READING_H

#include "trace/events/call.h"

/*
 * Sees each call just after it has become events. By then the calls are in their final order, a
 * missing pid has been filled in, and a shmat has its segment's size.
 */
struct call_observer {
    void (*observe)(void *context, const struct call *call); /* may be null */
    void *context;
};

/* Keeps a path, which need not end in a NUL. Returns a number for the call to carry, or 0. */
struct path_sink {
    uint32_t (*keep)(void *context, const char *path, size_t length); /* may be null */
    void *context;
};

/* Is told what fraction of the input has been read since it was last told. They add up to 1. */
struct progress_sink {
    void (*advance)(void *context, double share); /* may be null */
    void *context;
};

/* Facts about an input that cannot be worked out from its events. */
struct trace_summary {
    uint64_t failed_calls;    /* memory calls that returned an error */
    uint64_t damaged_lines;   /* lines that should have been calls, but could not be read */
    uint64_t highest_address; /* the end of the highest mapping that a kernel placed */
};

#endif
