/*
 * A queue of the calls that have been read but not yet translated, which lets the translator look
 * ahead. Three things in a log make sense only in the light of later lines: the order of calls that
 * overlap in time, a child that runs before its clone returns, and a mmap that is about to be
 * trimmed.
 */
#ifndef TRACE_EVENTS_CALL_QUEUE_H
#define TRACE_EVENTS_CALL_QUEUE_H

#include "trace/events/call.h"

enum { QUEUE_CAPACITY = 1024 };

/* A ring of calls, in the order in which they ended. A struct of zeros is an empty queue. */
struct call_queue {
    uint32_t head;
    uint32_t count;
    struct call calls[QUEUE_CAPACITY];
};

/* Positions count from the oldest call, which is at 0. */
static inline struct call *queue_at(struct call_queue *queue, uint32_t position)
{
    return &queue->calls[(queue->head + position) % QUEUE_CAPACITY];
}

/* Appends a call. The queue must not be full. */
void queue_push(struct call_queue *queue, const struct call *call);

/* These two serve the next two, for the few calls that overlap others in time. */
void queue_move_to_head(struct call_queue *queue, uint32_t position);
uint32_t queue_winner_of_race(struct call_queue *queue);

/* Removes the call at `position`, which stays valid until the next push. The rest keep order. */
static inline struct call *queue_take(struct call_queue *queue, uint32_t position)
{
    if (position > 0) {
        queue_move_to_head(queue, position);
    }
    struct call *call = queue_at(queue, 0);
    queue->head = (queue->head + 1) % QUEUE_CAPACITY;
    queue->count--;
    return call;
}

/* The position of the call that the kernel most likely ran next. The queue must not be empty. */
static inline uint32_t queue_next(struct call_queue *queue)
{
    return queue_at(queue, 0)->last_rival_line == 0 ? 0 : queue_winner_of_race(queue);
}

/* Whether `call` succeeded, in the thread of `earlier`. On a terminal, a lone task shows no pid. */
static inline bool follows_in_thread(const struct call *call, const struct call *earlier)
{
    return (call->pid == earlier->pid || call->pid == 0) && call->error == CALL_SUCCEEDED;
}

/*
 * Advances `*position` to the next step of the thread of `earlier`: a call that maps or unmaps
 * memory, or starts or ends a task. False if the queue has none.
 */
bool queue_find_step(struct call_queue *queue, const struct call *earlier, uint32_t *position);

/* Whether another thread makes a step before the position `end`. */
bool queue_has_rival_step(struct call_queue *queue, const struct call *earlier, uint32_t end);

/* Finds the queued clone that created the task which made `call`. False if there is none. */
bool queue_find_clone(struct call_queue *queue, const struct call *call, uint32_t *position);

/*
 * Returns the task's last queued call, or null. It looks no further than a clone that reuses the
 * pid.
 */
struct call *queue_last_of(struct call_queue *queue, uint32_t pid);

#endif
