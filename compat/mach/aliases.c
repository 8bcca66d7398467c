/* The calls that differ from another only in the width of types, which is the same on this host. */
#include <mach/mach_host.h>
#include <mach/mach_vm.h>
#include <mach/vm_map.h>

kern_return_t vm_allocate(vm_map_t task, vm_address_t *address, vm_size_t size, int flags)
{
    return mach_vm_allocate(task, address, size, flags);
}

kern_return_t vm_map(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                     int flags, mem_entry_name_port_t entry, vm_offset_t offset, boolean_t copy,
                     vm_prot_t protection, vm_prot_t maximum, vm_inherit_t inheritance)
{
    return mach_vm_map(task, address, size, mask, flags, entry, offset, copy, protection, maximum,
                       inheritance);
}

kern_return_t vm_deallocate(vm_map_t task, vm_address_t address, vm_size_t size)
{
    return mach_vm_deallocate(task, address, size);
}

kern_return_t vm_protect(vm_map_t task, vm_address_t address, vm_size_t size, boolean_t set_maximum,
                         vm_prot_t protection)
{
    return mach_vm_protect(task, address, size, set_maximum, protection);
}

kern_return_t vm_inherit(vm_map_t task, vm_address_t address, vm_size_t size,
                         vm_inherit_t inheritance)
{
    return mach_vm_inherit(task, address, size, inheritance);
}

kern_return_t vm_wire(host_priv_t host, vm_map_t task, vm_address_t address, vm_size_t size,
                      vm_prot_t access)
{
    return mach_vm_wire(host, task, address, size, access);
}

kern_return_t vm_region_64(vm_map_t task, vm_address_t *address, vm_size_t *size,
                           vm_region_flavor_t flavor, vm_region_info_t info,
                           mach_msg_type_number_t *count, mach_port_t *object_name)
{
    return mach_vm_region(task, address, size, flavor, info, count, object_name);
}

kern_return_t vm_read(vm_map_t task, vm_address_t address, vm_size_t size, vm_offset_t *data,
                      mach_msg_type_number_t *count)
{
    return mach_vm_read(task, address, size, data, count);
}

kern_return_t vm_read_overwrite(vm_map_t task, vm_address_t address, vm_size_t size,
                                vm_address_t data, vm_size_t *copied)
{
    return mach_vm_read_overwrite(task, address, size, data, copied);
}

kern_return_t vm_write(vm_map_t task, vm_address_t address, vm_offset_t data,
                       mach_msg_type_number_t count)
{
    return mach_vm_write(task, address, data, count);
}

kern_return_t vm_copy(vm_map_t task, vm_address_t source, vm_size_t size, vm_address_t target)
{
    return mach_vm_copy(task, source, size, target);
}

kern_return_t vm_remap(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                       int flags, vm_map_t source_task, vm_address_t source, boolean_t copy,
                       vm_prot_t *protection, vm_prot_t *maximum, vm_inherit_t inheritance)
{
    return mach_vm_remap(task, address, size, mask, flags, source_task, source, copy, protection,
                         maximum, inheritance);
}

kern_return_t vm_remap_new(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                           int flags, vm_map_read_t source_task, vm_address_t source,
                           boolean_t copy, vm_prot_t *protection, vm_prot_t *maximum,
                           vm_inherit_t inheritance)
{
    return mach_vm_remap_new(task, address, size, mask, flags, source_task, source, copy,
                             protection, maximum, inheritance);
}

kern_return_t vm_map_64(vm_map_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                        int flags, mem_entry_name_port_t entry, memory_object_offset_t offset,
                        boolean_t copy, vm_prot_t protection, vm_prot_t maximum,
                        vm_inherit_t inheritance)
{
    return mach_vm_map(task, address, size, mask, flags, entry, offset, copy, protection, maximum,
                       inheritance);
}

kern_return_t vm_purgable_control(vm_map_t task, vm_address_t address, vm_purgable_t control,
                                  int *state)
{
    return mach_vm_purgable_control(task, address, control, state);
}

kern_return_t vm_behavior_set(vm_map_t task, vm_address_t address, vm_size_t size,
                              vm_behavior_t behavior)
{
    return mach_vm_behavior_set(task, address, size, behavior);
}

kern_return_t vm_msync(vm_map_t task, vm_address_t address, vm_size_t size, vm_sync_t flags)
{
    return mach_vm_msync(task, address, size, flags);
}

kern_return_t vm_region_recurse_64(vm_map_t task, vm_address_t *address, vm_size_t *size,
                                   natural_t *depth, vm_region_recurse_info_t info,
                                   mach_msg_type_number_t *count)
{
    return mach_vm_region_recurse(task, address, size, depth, info, count);
}

kern_return_t mach_make_memory_entry(vm_map_t task, vm_size_t *size, vm_offset_t offset,
                                     vm_prot_t permission, mach_port_t *entry,
                                     mem_entry_name_port_t parent)
{
    return mach_make_memory_entry_64(task, size, offset, permission, entry, parent);
}

kern_return_t mach_memory_object_memory_entry(host_t host, boolean_t internal, vm_size_t size,
                                              vm_prot_t permission, memory_object_t pager,
                                              mach_port_t *entry)
{
    return mach_memory_object_memory_entry_64(host, internal, size, permission, pager, entry);
}
