/* The options of a directive that may block. Other bits are ignored. */
#ifndef VMSIM_RTEMS_RTEMS_OPTIONS_H
#define VMSIM_RTEMS_RTEMS_OPTIONS_H

#include <stdint.h>

typedef uint32_t rtems_option;

#define RTEMS_DEFAULT_OPTIONS 0x0u
#define RTEMS_WAIT 0x0u
#define RTEMS_NO_WAIT 0x1u

#endif
