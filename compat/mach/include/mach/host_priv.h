/* The one privileged call, vm_wire, is declared with the other vm_ calls. */
#ifndef VMSIM_MACH_HOST_PRIV_H
#define VMSIM_MACH_HOST_PRIV_H

#include <mach/common_calls.h>

#endif
