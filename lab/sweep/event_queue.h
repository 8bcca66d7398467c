/*
 * Carries an input's events from its reader to the runs that replay them, in batches, so that an
 * input is read once, even from a pipe, and memory does not follow its length. A run may start
 * while the queue is still being filled, and then follows the reader.
 *
 * A few batches fit in memory. What happens when those are full depends on the queue's kind.
 */
#ifndef LAB_SWEEP_EVENT_QUEUE_H
#define LAB_SWEEP_EVENT_QUEUE_H

#include "lab/replay/replay.h"
#include "lab/sweep/progress.h"
#include "trace/trace.h"

enum queue_kind {
    QUEUE_PLAYED_ONCE,  /* the reader waits for the one run to finish a batch, and reuses it */
    QUEUE_PLAYED_OFTEN, /* the later batches go to an unnamed file in TMPDIR */
};

struct event_queue;

/* Null if memory is short. The filling fails once `*cancelled` is true. */
struct event_queue *event_queue_create(enum queue_kind kind, const atomic_bool *cancelled);

/* No thread may still be using it. Null is ignored. */
void event_queue_destroy(struct event_queue *queue);

/* Reads the whole input into a QUEUE_PLAYED_OFTEN. Returns false after a note of the error. */
bool event_queue_fill(struct event_queue *queue, const char *input,
                      const struct trace_options *options, struct trace_summary *summary);

/*
 * Fill a QUEUE_PLAYED_OFTEN from something other than an input. Once a push has returned false, the
 * closing returns the errno value that says why. The context is the queue.
 */
bool event_queue_push(void *context, const struct event *event);
int event_queue_close(struct event_queue *queue);

/* Gives a QUEUE_PLAYED_OFTEN's events to a sink. It returns what event_queue_play would. */
int event_queue_visit(struct event_queue *queue, const struct event_sink *sink);

/*
 * Gives every event to the replay, stopping early if that refuses one. Any number of threads may
 * play a QUEUE_PLAYED_OFTEN, once some thread has begun to fill it. Each play adds 1 to `progress`,
 * which may be null. A replay that needs foresight gets it here, and needs a queue of that kind.
 *
 * Returns 0, even if the replay refused; ECANCELED if the filling failed; or another errno value.
 */
int event_queue_play(struct event_queue *queue, struct replay *replay, struct progress *progress);

/*
 * Fills and plays a QUEUE_PLAYED_ONCE. If `threaded`, the reader gets a thread of its own;
 * otherwise the two take turns. Returns false if the reading failed or the replay refused.
 */
bool event_queue_stream(struct event_queue *queue, const char *input,
                        const struct trace_options *options, struct replay *replay, bool threaded,
                        struct trace_summary *summary);

#endif
