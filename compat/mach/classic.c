/* The four calls whose classic signatures differ from Apple's. <mach.h> renames them. */
#include "compat/mach/task.h"

#include <mach.h>

static int flags_for(boolean_t anywhere)
{
    return anywhere ? VM_FLAGS_ANYWHERE : VM_FLAGS_FIXED;
}

kern_return_t vm_allocate(vm_task_t task, vm_address_t *address, vm_size_t size, boolean_t anywhere)
{
    return mach_vm_allocate(task, address, size, flags_for(anywhere));
}

kern_return_t vm_map(vm_task_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                     boolean_t anywhere, memory_object_t entry, vm_offset_t offset, boolean_t copy,
                     vm_prot_t protection, vm_prot_t maximum, vm_inherit_t inheritance)
{
    return mach_vm_map(task, address, size, mask, flags_for(anywhere), entry, offset, copy,
                       protection, maximum, inheritance);
}

kern_return_t vm_region(vm_task_t task, vm_address_t *address, vm_size_t *size,
                        vm_prot_t *protection, vm_prot_t *maximum, vm_inherit_t *inheritance,
                        boolean_t *shared, mach_port_t *object_name, vm_offset_t *offset)
{
    if (!is_output(protection, sizeof *protection) || !is_output(maximum, sizeof *maximum) ||
        !is_output(inheritance, sizeof *inheritance) || !is_output(shared, sizeof *shared) ||
        !is_output(offset, sizeof *offset)) {
        return KERN_INVALID_ARGUMENT;
    }
    vm_region_basic_info_data_64_t info;
    mach_msg_type_number_t count = VM_REGION_BASIC_INFO_COUNT_64;
    const kern_return_t status = mach_vm_region(task, address, size, VM_REGION_BASIC_INFO_64,
                                                (vm_region_info_t)&info, &count, object_name);
    if (status == KERN_SUCCESS) {
        store_output(protection, &info.protection, sizeof *protection);
        store_output(maximum, &info.max_protection, sizeof *maximum);
        store_output(inheritance, &info.inheritance, sizeof *inheritance);
        store_output(shared, &info.shared, sizeof *shared);
        store_output(offset, &(vm_offset_t){info.offset}, sizeof *offset);
    }
    return status == KERN_INVALID_ADDRESS ? KERN_NO_SPACE : status;
}

kern_return_t task_create(task_t parent, boolean_t inherit_memory, task_t *child)
{
    return create_task(parent, inherit_memory != FALSE, child);
}
