/* Reading an input from start to end, as a stream of events. */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "trace/events/reading.h"
#include "trace/io/notes.h"

#include <sys/stat.h>

struct trace_options {
    bool strict; /* a damaged call is an error, not a warning */
    struct note_sink notes;
    uint64_t seed; /* of a synthetic workload that names none */
    struct call_observer observer;
    struct progress_sink progress;
};

/*
 * `input` is a file, "-" for standard input, a synthetic workload, or the prefix of the files of a
 * `strace -ff`. Returns false if the sink stopped the reading, or after a note of the
 * error.
 */
bool trace_read(const char *input, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary);

/* Visits the regular files that an input names. */
void trace_for_each_file(const char *input, void (*visit)(void *context, const struct stat *file),
                         void *context);

#endif
