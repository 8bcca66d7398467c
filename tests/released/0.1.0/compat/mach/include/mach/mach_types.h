/* Every type and constant, and no call. */
#ifndef VMSIM_MACH_MACH_TYPES_H
#define VMSIM_MACH_MACH_TYPES_H

#include <mach/boolean.h>
#include <mach/kern_return.h>
#include <mach/memory_object_types.h>
#include <mach/message.h>
#include <mach/port.h>
#include <mach/vm_inherit.h>
#include <mach/vm_prot.h>
#include <mach/vm_region.h>
#include <mach/vm_statistics.h>
#include <mach/vm_types.h>
#include <stddef.h>

typedef mach_port_t task_t;
typedef mach_port_t vm_map_t;
typedef mach_port_t vm_task_t;
typedef mach_port_t ipc_space_t;
typedef mach_port_t host_t;
typedef mach_port_t host_priv_t;
typedef mach_port_t mem_entry_name_port_t;
typedef mach_port_t ledger_t;
typedef ledger_t *ledger_array_t;

#define TASK_NULL MACH_PORT_NULL
#define HOST_NULL MACH_PORT_NULL

#endif
