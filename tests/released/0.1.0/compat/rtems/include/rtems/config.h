/* The application's configuration, and the calls with which <rtems/confdefs.h> applies it. */
#ifndef VMSIM_RTEMS_CONFIG_H
#define VMSIM_RTEMS_CONFIG_H

#include <rtems/rtems/status.h>
#include <rtems/rtems/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define RTEMS_UNLIMITED_OBJECTS 0x80000000u
#define rtems_resource_unlimited(count) ((count) | RTEMS_UNLIMITED_OBJECTS)

/* A maximum above 65535, which is the last index that an id can hold, means 65535. */
typedef struct vmsim_rtems_configuration {
    uint32_t maximum_regions;
    uint32_t maximum_tasks;
    uint32_t microseconds_per_tick;
    bool clock_driver; /* the clock skips to the next timeout whenever no task is ready */
} vmsim_rtems_configuration_t;

/*
 * Call it before any directive. Without it there are no maxima, a tick is 10 ms, and there is no
 * clock driver. A tick of 0 is RTEMS_INVALID_NUMBER.
 */
rtems_status_code vmsim_rtems_configure(const vmsim_rtems_configuration_t *configuration);

/* Blocks a host thread until no task is left. In a task it is RTEMS_ILLEGAL_ON_SELF. */
rtems_status_code vmsim_rtems_wait_for_tasks(void);

uint32_t rtems_configuration_get_microseconds_per_tick(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
