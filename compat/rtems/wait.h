/* Blocking, on a queue or for a time. Hold the scheduler's lock. */
#ifndef COMPAT_RTEMS_WAIT_H
#define COMPAT_RTEMS_WAIT_H

#include "compat/rtems/scheduler.h"
#include "compat/rtems/timer.h"

struct wait_queue {
    struct link waits;
    bool by_priority; /* or else by arrival alone */
};

/* It lives on the stack of the thread that waits. */
struct wait {
    struct link link;
    struct wait_queue *queue;
    struct timer timer; /* it names the thread, even if there is no timeout */
    rtems_status_code outcome;
};

void wait_queue_init(struct wait_queue *queue, bool by_priority);

/* Null if nobody waits. */
struct wait *wait_queue_first(const struct wait_queue *queue);

/* Blocks the caller, and gives the wait's outcome or RTEMS_TIMEOUT. `queue` may be null. */
rtems_status_code wait_on(struct wait *wait, struct wait_queue *queue, rtems_interval timeout);

/* Blocks the caller for a time above 0, which is rounded up to whole ticks, as on RTEMS. */
void wait_asleep(uint64_t nanoseconds);

/* Makes the thread ready. It does not dispatch. */
void wait_end(struct wait *wait, rtems_status_code outcome);

/* Moves a wait to its new place in its queue, after its thread's priority has changed. */
void wait_requeue(struct wait *wait);

#endif
