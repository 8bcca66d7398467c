/* The modes of a task. Only RTEMS_NO_PREEMPT has an effect. */
#ifndef VMSIM_RTEMS_RTEMS_MODES_H
#define VMSIM_RTEMS_RTEMS_MODES_H

#include <stdint.h>

typedef uint32_t rtems_mode;

#define RTEMS_DEFAULT_MODES 0x0u
#define RTEMS_PREEMPT 0x0u
#define RTEMS_NO_TIMESLICE 0x0u
#define RTEMS_NO_PREEMPT 0x100u

#endif
