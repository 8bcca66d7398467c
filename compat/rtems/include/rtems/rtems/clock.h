/* The clock. It counts ticks, which are simulated. */
#ifndef VMSIM_RTEMS_RTEMS_CLOCK_H
#define VMSIM_RTEMS_RTEMS_CLOCK_H

#include <rtems/config.h>
#include <rtems/rtems/status.h>
#include <rtems/rtems/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define RTEMS_MICROSECONDS_TO_TICKS(microseconds) \
    ((rtems_interval)((uint64_t)(microseconds) / rtems_configuration_get_microseconds_per_tick()))
#define RTEMS_MILLISECONDS_TO_TICKS(milliseconds) \
    RTEMS_MICROSECONDS_TO_TICKS(1000 * (uint64_t)(milliseconds))

rtems_status_code rtems_clock_tick(void);
rtems_interval rtems_clock_get_ticks_per_second(void);
rtems_interval rtems_clock_get_ticks_since_boot(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
