/* vm_behavior_set and vm_msync. Memory has no file behind it, so there is nothing to write back. */
#include "compat/mach/ports.h"

/* The pages that lie wholly within bytes that touched_pages has accepted. There may be none. */
static vmsim_range_t whole_pages(uint64_t address, uint64_t size)
{
    const uint64_t start = align_up(address, MACH_PAGE);
    return (vmsim_range_t){start, max_u64(start, align_down(address + size, MACH_PAGE))};
}

/* Frees the pages whose contents the caller has given up, unless somebody else may want them. */
static kern_return_t free_private_pages(const struct task *task, vmsim_range_t pages)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &pages, &entry);) {
        if (is_mach_memory(&entry) && !is_shared(&entry) && entry.traits.wirings == 0 &&
            (entry.traits.protection & VM_PROT_WRITE)) {
            status = operate_on(task, VMSIM_OP_ZERO, entry.range);
        }
    }
    return status;
}

/* This is only advice, so pages that cannot be brought in are no error. */
static void prefetch(const struct task *task, vmsim_range_t pages)
{
    for (struct map_entry entry; take_entry(task, &pages, &entry);) {
        operate_on(task, VMSIM_OP_PREFETCH, entry.range);
    }
}

static kern_return_t advise(const struct task *task, vmsim_range_t pages, vm_behavior_t behavior)
{
    const bool writes = behavior == VM_BEHAVIOR_REUSABLE || behavior == VM_BEHAVIOR_ZERO;
    const kern_return_t status = check_access(task, pages, writes ? VM_PROT_WRITE : VM_PROT_NONE);
    if (status != KERN_SUCCESS) {
        return status;
    }
    switch (behavior) {
    case VM_BEHAVIOR_WILLNEED:
        prefetch(task, pages);
        return KERN_SUCCESS;
    case VM_BEHAVIOR_FREE:
    case VM_BEHAVIOR_REUSABLE:
        return free_private_pages(task, pages);
    case VM_BEHAVIOR_ZERO:
        return operate_on(task, VMSIM_OP_ZERO, pages);
    default:
        return KERN_SUCCESS;
    }
}

/* Only XNU's development builds take VM_BEHAVIOR_PAGEOUT. */
static kern_return_t set_behavior(const struct task *task, uint64_t address, uint64_t size,
                                  vm_behavior_t behavior)
{
    vmsim_range_t pages;
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (behavior < VM_BEHAVIOR_DEFAULT || behavior > VM_BEHAVIOR_ZERO ||
        behavior == VM_BEHAVIOR_PAGEOUT || !touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    /* Advice that loses data must not reach the bytes around the range. */
    if (behavior == VM_BEHAVIOR_FREE || behavior == VM_BEHAVIOR_REUSABLE ||
        behavior == VM_BEHAVIOR_ZERO) {
        pages = whole_pages(address, size);
    }
    return range_is_empty(pages) ? KERN_SUCCESS : advise(task, pages, behavior);
}

kern_return_t mach_vm_behavior_set(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                                   vm_behavior_t behavior)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? set_behavior(target, address, size, behavior)
                                             : status);
}

static kern_return_t synchronize(const struct task *task, uint64_t address, uint64_t size,
                                 vm_sync_t flags)
{
    vmsim_range_t pages;
    if (((flags & VM_SYNC_SYNCHRONOUS) && (flags & VM_SYNC_ASYNCHRONOUS)) ||
        !touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    if (size == 0) {
        return KERN_SUCCESS;
    }
    const kern_return_t status =
        flags & VM_SYNC_CONTIGUOUS ? check_access(task, pages, VM_PROT_NONE) : KERN_SUCCESS;
    return status == KERN_SUCCESS && (flags & VM_SYNC_KILLPAGES)
               ? free_private_pages(task, whole_pages(address, size))
               : status;
}

kern_return_t mach_vm_msync(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                            vm_sync_t flags)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? synchronize(target, address, size, flags) : status);
}
