/*
 * An input's events, kept so that many runs can replay them after one reading, even of a pipe.
 * All but the last few thousand go to an unnamed file in TMPDIR, so memory does not follow the
 * length of the input.
 */
#ifndef SIM_SWEEP_SPOOL_H
#define SIM_SWEEP_SPOOL_H

#include "sim/sweep/progress.h"
#include "sim/trace/trace.h"

/* All zeros is an empty spool. */
struct spool {
    FILE *file;
    uint64_t batches; /* in the file */
    struct event *tail;
    size_t tail_count;
    int error; /* an errno value, if an event could not be kept */
};

void spool_destroy(struct spool *spool);

/* Reads an input into the spool. Returns false after reporting an error. */
bool spool_fill(struct spool *spool, const char *input, const struct trace_options *options,
                struct trace_summary *summary);

/* Returns 0, also when the sink stops it, or an errno value. Threads may play a spool at once. */
int spool_play(const struct spool *spool, const struct event_sink *sink, struct progress *progress);

#endif
