/* Mach's VM interface, with Apple's signatures. <mach.h> has the classic ones. */
#ifndef VMSIM_MACH_MACH_H
#define VMSIM_MACH_MACH_H

#include <mach/mach_error.h>
#include <mach/mach_init.h>
#include <mach/mach_port.h>
#include <mach/task.h>
#include <mach/vm_map.h>

#endif
