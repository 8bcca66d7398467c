/* The calls on the host are declared with its port. */
#ifndef VMSIM_MACH_MACH_HOST_H
#define VMSIM_MACH_MACH_HOST_H

#include <mach/mach_init.h>

#endif
