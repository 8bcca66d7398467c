/* Simulated time, and the timers that wait for it. Hold the scheduler's lock. */
#ifndef COMPAT_RTEMS_TIMER_H
#define COMPAT_RTEMS_TIMER_H

#include "base/list.h"

#include <rtems.h>

struct timer {
    struct link link;
    uint64_t deadline;
    void (*expire)(struct timer *timer);
};

/* It expires at the `ticks`-th tick from now, after older timers. RTEMS_NO_TIMEOUT is never. */
void timer_start(struct timer *timer, rtems_interval ticks, void (*expire)(struct timer *timer));

/* Does nothing if the timer has expired. */
void timer_stop(struct timer *timer);

uint64_t time_now(void);
void time_tick(void);

/* Ticks until a timer expires. False if none ever would. */
bool time_skip_to_deadline(void);

#endif
