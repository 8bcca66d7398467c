/* The names of ports. */
#ifndef VMSIM_MACH_PORT_H
#define VMSIM_MACH_PORT_H

#include <mach/vm_types.h>

typedef natural_t mach_port_t;
typedef natural_t mach_port_name_t;

#define MACH_PORT_NULL 0u
#define MACH_PORT_DEAD (~0u)
#define MACH_PORT_VALID(name) ((name) != MACH_PORT_NULL && (name) != MACH_PORT_DEAD)

#endif
