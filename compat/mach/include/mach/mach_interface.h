/* Another name for <mach/mach.h>. */
#ifndef VMSIM_MACH_MACH_INTERFACE_H
#define VMSIM_MACH_MACH_INTERFACE_H

#include <mach/mach.h>

#endif
