/*
 * A thread that waits for something in a machine.
 *
 * The engine never sleeps. A thread puts a waiter, which lives on its stack, in the queue of
 * whatever it waits for, and sleeps with sim/sleep.h. Another thread wakes it with a status.
 * Nothing here allocates, so a thread can wait in the middle of a fault.
 */
#ifndef HANDLES_WAITER_H
#define HANDLES_WAITER_H

#include "base/list.h"

#include <stdatomic.h>
#include <vmsim/types.h>

struct object;

struct waiter {
    struct link link;             /* in the queue of what it waits for */
    struct link sleeper;          /* in its machine's list, while it sleeps */
    _Atomic(uint32_t) woken;      /* a futex */
    vmsim_status_t status;        /* that it was woken with */
    const struct object *process; /* that it sleeps in. This is only compared, and may have gone */
    /*
     * A host fork leaves the sleeping thread out of the child. There, this must take whatever else
     * lies on that thread's stack out of the machine's lists. It is null if there is nothing else.
     */
    void (*abandon)(struct waiter *waiter);
    vmsim_sleep_fn *on_sleep; /* may be null */
    void *sleep_context;
};

/* Call it before each wait. The waiter starts in no queue. */
void waiter_init(struct waiter *waiter);

/* Takes the waiter out of its queue and ends its sleep. Only the first status counts. */
void waiter_wake(struct waiter *waiter, vmsim_status_t status);

/* A queue is a list of waiters, oldest first. It may be empty. */
void wake_first(struct link *queue, vmsim_status_t status);
void wake_all(struct link *queue, vmsim_status_t status);

/*
 * Blocks the host thread until the waiter is woken or the deadline has passed. Unlike the rest of
 * the engine, it is called while other threads use the machine.
 */
void waiter_block(struct waiter *waiter, vmsim_time_t deadline);

#endif
