/* The clock's directives. */
#include "compat/rtems/scheduler.h"
#include "compat/rtems/shim.h"
#include "compat/rtems/timer.h"

uint32_t rtems_configuration_get_microseconds_per_tick(void)
{
    return current_configuration()->microseconds_per_tick;
}

rtems_interval rtems_clock_get_ticks_per_second(void)
{
    return MICROSECONDS_PER_SECOND / rtems_configuration_get_microseconds_per_tick();
}

rtems_interval rtems_clock_get_ticks_since_boot(void)
{
    enter_directive();
    const rtems_interval ticks = time_now() & UINT32_MAX; /* it wraps, as on RTEMS */
    leave_directive(RTEMS_SUCCESSFUL);
    return ticks;
}

rtems_status_code rtems_clock_tick(void)
{
    enter_directive();
    time_tick();
    return leave_directive(RTEMS_SUCCESSFUL);
}
