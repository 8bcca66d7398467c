/* The vm_ calls, with Apple's signatures. */
#ifndef VMSIM_MACH_VM_MAP_H
#define VMSIM_MACH_VM_MAP_H

#include <mach/common_calls.h>

#ifdef VMSIM_MACH_H
#error "one file cannot have both the classic signatures of <mach.h> and Apple's"
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

kern_return_t vm_allocate(vm_map_t task, vm_address_t *address, vm_size_t size, int flags);
kern_return_t vm_map(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                     int flags, mem_entry_name_port_t entry, vm_offset_t offset, boolean_t copy,
                     vm_prot_t protection, vm_prot_t maximum, vm_inherit_t inheritance);

/* Unlike vm_region_64, it answers VM_REGION_BASIC_INFO with that flavour's own structure. */
kern_return_t vm_region(vm_map_t task, vm_address_t *address, vm_size_t *size,
                        vm_region_flavor_t flavor, vm_region_info_t info,
                        mach_msg_type_number_t *count, mach_port_t *object_name);

/* `*state` gives the new state, and receives the previous one. */
kern_return_t vm_purgable_control(vm_map_t task, vm_address_t address, vm_purgable_t control,
                                  int *state);
kern_return_t vm_behavior_set(vm_map_t task, vm_address_t address, vm_size_t size,
                              vm_behavior_t behavior);
kern_return_t vm_msync(vm_map_t task, vm_address_t address, vm_size_t size, vm_sync_t flags);

/* `*count` chooses the structure. There are no submaps, so `*depth` receives 0. */
kern_return_t vm_region_recurse_64(vm_map_t task, vm_address_t *address, vm_size_t *size,
                                   natural_t *depth, vm_region_recurse_info_t info,
                                   mach_msg_type_number_t *count);

/* Unlike vm_remap, it gives the new mapping the two protections, and covers every touched page. */
kern_return_t vm_remap_new(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                           int flags, vm_map_read_t source_task, vm_address_t source,
                           boolean_t copy, vm_prot_t *protection, vm_prot_t *maximum,
                           vm_inherit_t inheritance);

/* These equal vm_map and mach_make_memory_entry_64. */
kern_return_t vm_map_64(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                        int flags, mem_entry_name_port_t entry, memory_object_offset_t offset,
                        boolean_t copy, vm_prot_t protection, vm_prot_t maximum,
                        vm_inherit_t inheritance);
kern_return_t mach_make_memory_entry(vm_map_t task, vm_size_t *size, vm_offset_t offset,
                                     vm_prot_t permission, mach_port_t *entry,
                                     mem_entry_name_port_t parent);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
