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

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
