/* The calls that have one signature in <mach.h> and <mach/mach.h>. Include one of those. */
#ifndef VMSIM_MACH_COMMON_CALLS_H
#define VMSIM_MACH_COMMON_CALLS_H

#include <mach/mach_init.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

kern_return_t vm_deallocate(vm_map_t task, vm_address_t address, vm_size_t size);
kern_return_t vm_protect(vm_map_t task, vm_address_t address, vm_size_t size, boolean_t set_maximum,
                         vm_prot_t protection);
kern_return_t vm_inherit(vm_map_t task, vm_address_t address, vm_size_t size,
                         vm_inherit_t inheritance);
kern_return_t vm_wire(host_priv_t host, vm_map_t task, vm_address_t address, vm_size_t size,
                      vm_prot_t access);
kern_return_t vm_region_64(vm_map_t task, vm_address_t *address, vm_size_t *size,
                           vm_region_flavor_t flavor, vm_region_info_t info,
                           mach_msg_type_number_t *count, mach_port_t *object_name);

/* The caller deallocates `*data`. */
kern_return_t vm_read(vm_map_t task, vm_address_t address, vm_size_t size, vm_offset_t *data,
                      mach_msg_type_number_t *count);
kern_return_t vm_read_overwrite(vm_map_t task, vm_address_t address, vm_size_t size,
                                vm_address_t data, vm_size_t *copied);
kern_return_t vm_write(vm_map_t task, vm_address_t address, vm_offset_t data,
                       mach_msg_type_number_t count);
kern_return_t vm_copy(vm_map_t task, vm_address_t source, vm_size_t size, vm_address_t target);

kern_return_t vm_remap(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                       int flags, vm_map_t source_task, vm_address_t source, boolean_t copy,
                       vm_prot_t *protection, vm_prot_t *maximum, vm_inherit_t inheritance);

/* `offset` is an address in the task, or an offset in `parent`. `*size` may shrink. */
kern_return_t mach_make_memory_entry_64(vm_map_t task, memory_object_size_t *size,
                                        memory_object_offset_t offset, vm_prot_t permission,
                                        mach_port_t *entry, mem_entry_name_port_t parent);

kern_return_t task_terminate(task_t task);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
