/* The calls on a memory entry itself. */
#ifndef VMSIM_MACH_MEMORY_ENTRY_H
#define VMSIM_MACH_MEMORY_ENTRY_H

#include <mach/mach_types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* As vm_purgable_control, for an entry that covers the whole of one object. */
kern_return_t mach_memory_entry_purgable_control(mem_entry_name_port_t entry, vm_purgable_t control,
                                                 int *state);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
