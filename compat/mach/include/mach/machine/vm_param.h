/* Another name for <mach/vm_param.h>. */
#ifndef VMSIM_MACH_MACHINE_VM_PARAM_H
#define VMSIM_MACH_MACHINE_VM_PARAM_H

#include <mach/vm_param.h>

#endif
