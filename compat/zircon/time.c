/* The clocks. There is only one, the library's, and a tick is one of its nanoseconds. */
#include "compat/zircon/shim.h"

#include <sched.h>
#include <vmsim/wait.h>

zx_time_t zx_clock_get_monotonic(void)
{
    return vmsim_now();
}

zx_time_t zx_clock_get_boot(void)
{
    return vmsim_now();
}

zx_ticks_t zx_ticks_get(void)
{
    return vmsim_now();
}

zx_ticks_t zx_ticks_per_second(void)
{
    return ZX_SEC(1);
}

zx_time_t zx_deadline_after(zx_duration_t nanoseconds)
{
    return zx_time_add_duration(vmsim_now(), nanoseconds);
}

/* A sleep is a wait for nothing. */
zx_status_t zx_nanosleep(zx_time_t deadline)
{
    if (deadline <= 0) {
        sched_yield();
    } else {
        vmsim_wait(self(), NULL, 0, deadline);
    }
    return ZX_OK;
}

ALIAS(zx_clock_get_monotonic);
ALIAS(zx_clock_get_boot);
ALIAS(zx_ticks_get);
ALIAS(zx_ticks_per_second);
ALIAS(zx_deadline_after);
ALIAS(zx_nanosleep);
