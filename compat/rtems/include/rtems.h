/* The RTEMS Classic API: regions, and the task and clock calls that waiting for a segment needs. */
#ifndef VMSIM_RTEMS_H
#define VMSIM_RTEMS_H

#include <rtems/config.h>
#include <rtems/rtems/attr.h>
#include <rtems/rtems/clock.h>
#include <rtems/rtems/modes.h>
#include <rtems/rtems/object.h>
#include <rtems/rtems/options.h>
#include <rtems/rtems/region.h>
#include <rtems/rtems/status.h>
#include <rtems/rtems/tasks.h>
#include <rtems/rtems/types.h>
#include <rtems/score/cpu.h>

#endif
