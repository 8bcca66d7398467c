/* vm_remap and vm_remap_new. */
#include "compat/mach/map_request.h"
#include "compat/mach/ports.h"

struct remap {
    struct map_request request;
    task_t source_task;
    uint64_t *address;
    vm_prot_t *protection;
    vm_prot_t *maximum;
    bool sets_protections; /* the two are inputs as well, and are held in `wanted` */
    struct traits wanted;
};

static bool are_outputs(const struct remap *call)
{
    return is_output(call->address, sizeof *call->address) &&
           is_output(call->protection, sizeof *call->protection) &&
           is_output(call->maximum, sizeof *call->maximum);
}

/* XNU refuses a maximum under which the memory could be both written and run. */
static kern_return_t load_protections(struct remap *call)
{
    struct traits *wanted = &call->wanted;
    if (!load_output(&wanted->protection, call->protection, sizeof wanted->protection) ||
        !load_output(&wanted->maximum, call->maximum, sizeof wanted->maximum) ||
        !flags_within(wanted->maximum, VM_PROT_ALL) || (wanted->protection & ~wanted->maximum)) {
        return KERN_INVALID_ARGUMENT;
    }
    return (wanted->maximum & VM_PROT_WRITE) && (wanted->maximum & VM_PROT_EXECUTE)
               ? KERN_PROTECTION_FAILURE
               : KERN_SUCCESS;
}

/* What the source must allow. A copy with protections of its own only has to be read. */
static vm_prot_t needed_access(const struct remap *call)
{
    return call->sets_protections && call->request.copy ? VM_PROT_READ : call->wanted.protection;
}

/* False if shared pages would get a higher maximum than their source has. */
static bool set_attributes(const struct remap *call, struct traits *traits)
{
    traits->inheritance = call->request.inheritance;
    if (!call->sets_protections) {
        return true;
    }
    const bool allowed = call->request.copy || !(call->wanted.maximum & ~traits->maximum);
    traits->protection = call->wanted.protection;
    traits->maximum = call->wanted.maximum;
    return allowed;
}

/* The extents may differ in their protections, and the caller is told what all of them have. */
static kern_return_t place_and_report(const struct task *task, const struct remap *call,
                                      struct extent_list *extents)
{
    struct traits common = {.protection = VM_PROT_ALL, .maximum = VM_PROT_ALL};
    for (size_t i = 0; i < extents->count; i++) {
        struct traits *traits = &extents->items[i].traits;
        if (!set_attributes(call, traits)) {
            return KERN_PROTECTION_FAILURE;
        }
        common.protection &= traits->protection;
        common.maximum &= traits->maximum;
    }
    /* The outputs are tried again, for the reason that refault_output gives. */
    uint64_t placed;
    const kern_return_t status =
        are_outputs(call) ? place_extents(task, &call->request.destination, extents, &placed)
                          : KERN_RESOURCE_SHORTAGE;
    if (status == KERN_SUCCESS) {
        store_address(&call->request, placed, call->address);
        store_output(call->protection, &common.protection, sizeof *call->protection);
        store_output(call->maximum, &common.maximum, sizeof *call->maximum);
    }
    return status;
}

static kern_return_t remap(const struct task *task, struct remap *call)
{
    const struct task *source = find_task(call->source_task);
    vmsim_range_t pages;
    if (!source || !accept_request(&call->request, VM_FLAGS_USER_REMAP, call->address) ||
        !source_pages(&call->request, &pages) || !are_outputs(call)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent_list extents = {0};
    kern_return_t status = call->sets_protections ? load_protections(call) : KERN_SUCCESS;
    status = status == KERN_SUCCESS ? check_access(source, pages, needed_access(call)) : status;
    status = status == KERN_SUCCESS
                 ? extent_list_add_range(&extents, source, pages, call->request.copy)
                 : status;
    status = status == KERN_SUCCESS ? place_and_report(task, call, &extents) : status;
    if (status != KERN_SUCCESS) {
        extent_list_unshare(&extents, source);
    }
    extent_list_close(&extents);
    return status;
}

kern_return_t mach_vm_remap(vm_map_t task, mach_vm_address_t *address, mach_vm_size_t size,
                            mach_vm_offset_t mask, int flags, vm_map_t source_task,
                            mach_vm_address_t source, boolean_t copy, vm_prot_t *protection,
                            vm_prot_t *maximum, vm_inherit_t inheritance)
{
    const struct map_request request = {{0, mask, flags}, source, size, copy != FALSE, inheritance};
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS
                          ? remap(target, &(struct remap){request, source_task, address, protection,
                                                          maximum, .sets_protections = false})
                          : status);
}

kern_return_t mach_vm_remap_new(vm_map_t task, mach_vm_address_t *address, mach_vm_size_t size,
                                mach_vm_offset_t mask, int flags, vm_map_read_t source_task,
                                mach_vm_address_t source, boolean_t copy, vm_prot_t *protection,
                                vm_prot_t *maximum, vm_inherit_t inheritance)
{
    const struct map_request request = {
        {0, mask, flags | VM_FLAGS_RETURN_DATA_ADDR}, source, size, copy != FALSE, inheritance};
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS
                          ? remap(target, &(struct remap){request, source_task, address, protection,
                                                          maximum, .sets_protections = true})
                          : status);
}
