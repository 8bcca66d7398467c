/* The attributes of a new object. Only RTEMS_PRIORITY has an effect. */
#ifndef VMSIM_RTEMS_RTEMS_ATTR_H
#define VMSIM_RTEMS_RTEMS_ATTR_H

#include <stdint.h>

typedef uint32_t rtems_attribute;

#define RTEMS_DEFAULT_ATTRIBUTES 0x0u
#define RTEMS_FIFO 0x0u
#define RTEMS_LOCAL 0x0u
#define RTEMS_NO_FLOATING_POINT 0x0u
#define RTEMS_FLOATING_POINT 0x1u
#define RTEMS_PRIORITY 0x4u

#endif
