/* vm_allocate and vm_deallocate. */
#include "compat/mach/ports.h"
#include "compat/mach/zeros.h"

static kern_return_t allocate(const struct task *task, uint64_t *address, uint64_t size, int flags)
{
    struct destination destination = {.flags = flags};
    const struct traits traits = {dialect()->initial_protection, VM_PROT_ALL, VM_INHERIT_DEFAULT,
                                  .user_tag = user_tag_in(flags)};
    if (!flags_within(flags, VM_FLAGS_USER_ALLOCATE) ||
        !load_output(&destination.address, address, sizeof *address) ||
        !checked_align_up(size, MACH_PAGE, &size)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (flags & VM_FLAGS_ANYWHERE) {
        destination.address = 0;
    }
    uint64_t placed = 0;
    const kern_return_t status =
        size == 0 ? KERN_SUCCESS : place_zeros(task, &destination, size, &traits, &placed);
    if (status == KERN_SUCCESS) {
        store_output(address, &placed, sizeof placed);
    }
    return status;
}

kern_return_t mach_vm_allocate(vm_map_t task, mach_vm_address_t *address, mach_vm_size_t size,
                               int flags)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? allocate(target, address, size, flags) : status);
}

static kern_return_t deallocate(const struct task *task, uint64_t address, uint64_t size)
{
    vmsim_range_t pages;
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (!touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    return range_contains(task->limits, pages)
               ? remove_range(task, widen_to_superpages(task, pages))
               : KERN_SUCCESS;
}

kern_return_t mach_vm_deallocate(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? deallocate(target, address, size) : status);
}
