/*
 * A window on the calls to come. Three things in a log make sense only in the light of later lines:
 * the order of calls that overlap in time, a child that runs before its clone returns, and a mmap
 * that is about to be trimmed.
 */
#ifndef TRACE_EVENTS_CALL_QUEUE_H
#define TRACE_EVENTS_CALL_QUEUE_H

#include "trace/events/call.h"

enum { QUEUE_CAPACITY = 1024 };

/* All zeros is an empty queue. Calls stand in the order in which they ended. */
struct call_queue {
    uint32_t head;
    uint32_t count;
    struct call calls[QUEUE_CAPACITY];
};

static inline struct call *queue_at(struct call_queue *queue, uint32_t position)
{
    return &queue->calls[(queue->head + position) % QUEUE_CAPACITY];
}

/* The queue must not be full. */
void queue_push(struct call_queue *queue, const struct call *call);
void queue_take(struct call_queue *queue, uint32_t position, struct call *call);

/* The position of the call that the kernel most likely ran next. The queue must not be empty. */
uint32_t queue_next(struct call_queue *queue);

/* Finds the clone that made the task behind `call`. */
bool queue_find_clone(struct call_queue *queue, const struct call *call, uint32_t *position);

/* The task's last call in the queue, before any clone reuses its pid; or null. */
struct call *queue_last_of(struct call_queue *queue, uint32_t pid);

#endif
