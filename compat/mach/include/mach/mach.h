/* Mach's VM interface, with Apple's signatures. <mach.h> has the classic ones. */
#ifndef VMSIM_MACH_MACH_H
#define VMSIM_MACH_MACH_H

#include <mach/mach_error.h>
#include <mach/mach_host.h>
#include <mach/mach_init.h>
#include <mach/mach_port.h>
#include <mach/mach_traps.h>
#include <mach/memory_entry.h>
#include <mach/task.h>
#include <mach/vm_map.h>

/* Apple's header brings these in too, and programs rely on that. */
#include <string.h>
#include <sys/types.h>

#endif
