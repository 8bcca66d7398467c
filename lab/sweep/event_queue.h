/*
 * An input's events, kept so that many runs can replay them after one reading, even of a pipe.
 * All but the last few thousand go to an unnamed file in TMPDIR, so memory does not follow the
 * length of the input. Runs may start while it fills, and follow the reader.
 */
#ifndef LAB_SWEEP_EVENT_QUEUE_H
#define LAB_SWEEP_EVENT_QUEUE_H

#include "cli/progress.h"
#include "lab/replay/replay.h"
#include "trace/trace.h"

#include <pthread.h>

enum spool_state { SPOOL_FILLING, SPOOL_COMPLETE, SPOOL_ABANDONED };

struct spool {
    FILE *file;
    struct event *tail; /* the reader's alone until the spool is complete, like the two below */
    size_t tail_count;
    int error;            /* an errno value, if an event could not be kept */
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    uint64_t batches; /* in the file */
    enum spool_state state;
};

void spool_init(struct spool *spool);
void spool_destroy(struct spool *spool);

/* Reads an input into the spool. Returns false after reporting an error. */
bool spool_fill(struct spool *spool, const char *input, const struct trace_options *options,
                struct trace_summary *summary);

/*
 * Returns 0, also when the replay fails; ECANCELED if spool_fill failed; or another errno value.
 * Threads may play a spool at once. It waits for spool_fill, which some thread must have begun.
 */
int spool_play(struct spool *spool, struct replay *replay, struct progress *progress);

#endif
