/* The basic types, which <mach/mach_types.h> includes. */
#ifndef VMSIM_MACH_STD_TYPES_H
#define VMSIM_MACH_STD_TYPES_H

#include <mach/boolean.h>
#include <mach/kern_return.h>
#include <mach/port.h>
#include <mach/vm_types.h>

#endif
