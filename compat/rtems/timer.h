/* Simulated time, and the timers that wait for it. Hold the scheduler's lock. */
#ifndef COMPAT_RTEMS_TIMER_H
#define COMPAT_RTEMS_TIMER_H

#include "base/list.h"

#include <rtems.h>

enum { NANOSECONDS_PER_MICROSECOND = 1000, NANOSECONDS_PER_SECOND = 1000000000 };

#define NO_HOST_DEADLINE UINT64_MAX

struct timer {
    struct link link;
    uint64_t deadline;
    uint64_t host_deadline; /* the host_time at which the same sleep would end in the host */
    struct thread *thread;  /* that waits for it */
    void (*expire)(struct timer *timer);
};

/*
 * The caller has set the last three fields. The timer expires at the `ticks`-th tick from now,
 * after older timers. RTEMS_NO_TIMEOUT is never.
 */
void timer_start(struct timer *timer, uint64_t ticks);

/* Does nothing if the timer has expired. */
void timer_stop(struct timer *timer);

/* The thread whose timer is the next to expire, or null. */
struct thread *timer_first_thread(void);

/* Whether any timer's host deadline has passed. */
bool timer_is_overdue(void);

/* The host's monotonic clock, in nanoseconds. It needs no lock. */
uint64_t host_time(void);

uint64_t time_now(void);
void time_tick(void);

/* Ticks until a timer expires. False if none ever would. */
bool time_skip_to_deadline(void);

#endif
