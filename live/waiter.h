/*
 * Waits for the next task to stop or die. Going to sleep and being woken costs more than most calls
 * that a task stops for, so while stops come in quick succession it polls for a moment first.
 */
#ifndef LIVE_WAITER_H
#define LIVE_WAITER_H

#include <stdint.h>
#include <sys/types.h>

/* It starts as all zeros. */
struct waiter {
    uint32_t sleeps_due; /* waits to go before polling is tried again */
    uint32_t back_off;   /* how many that will be after the next poll that finds nothing */
};

/* As waitpid for any task. */
pid_t waiter_next(struct waiter *waiter, int *status);

#endif
