/* The values that every manager shares. */
#ifndef VMSIM_RTEMS_RTEMS_TYPES_H
#define VMSIM_RTEMS_RTEMS_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint32_t rtems_id;
typedef uint32_t rtems_name;
typedef uint32_t rtems_interval; /* in clock ticks */

#define RTEMS_ID_NONE 0u
#define RTEMS_NO_TIMEOUT 0u

#endif
