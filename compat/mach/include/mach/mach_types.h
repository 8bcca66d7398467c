/* Every type and constant, and no call. */
#ifndef VMSIM_MACH_MACH_TYPES_H
#define VMSIM_MACH_MACH_TYPES_H

#include <mach/error.h>
#include <mach/host_info.h>
#include <mach/memory_object_types.h>
#include <mach/message.h>
#include <mach/std_types.h>
#include <mach/task_info.h>
#include <mach/vm_behavior.h>
#include <mach/vm_inherit.h>
#include <mach/vm_param.h>
#include <mach/vm_prot.h>
#include <mach/vm_purgable.h>
#include <mach/vm_region.h>
#include <mach/vm_statistics.h>
#include <mach/vm_sync.h>
#include <stddef.h>

typedef mach_port_t task_t;
typedef mach_port_t task_name_t;
typedef mach_port_t task_port_t;
typedef mach_port_t task_read_t;
typedef mach_port_t task_inspect_t;
typedef mach_port_t vm_map_t;
typedef mach_port_t vm_map_read_t;
typedef mach_port_t vm_map_inspect_t;
typedef mach_port_t vm_task_t;
typedef mach_port_t ipc_space_t;
typedef mach_port_t host_t;
typedef mach_port_t host_priv_t;
typedef mach_port_t host_name_t;
typedef mach_port_t host_name_port_t;
typedef mach_port_t mem_entry_name_port_t;
typedef mach_port_t vm_named_entry_t;
typedef mach_port_t ledger_t;
typedef ledger_t *ledger_array_t;

#define TASK_NULL MACH_PORT_NULL
#define TASK_NAME_NULL MACH_PORT_NULL
#define VM_MAP_NULL MACH_PORT_NULL
#define IPC_SPACE_NULL MACH_PORT_NULL
#define HOST_NULL MACH_PORT_NULL
#define HOST_PRIV_NULL MACH_PORT_NULL

#endif
