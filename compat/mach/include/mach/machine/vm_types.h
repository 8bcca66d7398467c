/* Another name for <mach/vm_types.h>. */
#ifndef VMSIM_MACH_MACHINE_VM_TYPES_H
#define VMSIM_MACH_MACHINE_VM_TYPES_H

#include <mach/vm_types.h>

#endif
