/* Simulated time, and the timers that wait for it. Hold the scheduler's lock. */
#ifndef COMPAT_RTEMS_TIMER_H
#define COMPAT_RTEMS_TIMER_H

#include "base/list.h"

#include <rtems.h>

enum {
    NANOSECONDS_PER_MICROSECOND = 1000,
    MICROSECONDS_PER_SECOND = 1000000,
    NANOSECONDS_PER_SECOND = 1000000000,
};

struct timer {
    struct link link;
    uint64_t deadline;
    uint64_t host_deadline; /* the host_time at which as long a wait would end in the host */
    bool is_sleep;          /* rather than a directive's timeout */
    struct thread *thread;  /* that waits for it */
    void (*expire)(struct timer *timer);
};

/*
 * The caller has set the last four fields. The timer expires at the `ticks`-th tick from now,
 * after older timers. RTEMS_NO_TIMEOUT is never.
 */
void timer_start(struct timer *timer, uint64_t ticks);

/* Does nothing if the timer has expired. */
void timer_stop(struct timer *timer);

/* The thread whose timer is the next to expire, or null. */
struct thread *timer_first_thread(void);

/*
 * Whether any sleep's host deadline has passed. A timeout's counts too once it seems that nobody
 * will ever tick: threads other than tasks have slept for long, and there has been no tick.
 */
bool timer_is_overdue(void);

/* Counts a sleep that a thread other than a task has finished. It needs no lock. */
void note_host_sleep(uint64_t nanoseconds);

/* The host's monotonic clock, in nanoseconds. It needs no lock. */
uint64_t host_time(void);

uint64_t time_now(void);
void time_tick(void);

/* Ticks until a timer expires. False if none ever would. */
bool time_skip_to_deadline(void);

#endif
