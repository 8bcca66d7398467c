/* vm_protect and vm_inherit. */
#include "compat/mach/place.h"
#include "compat/mach/ports.h"

struct request {
    vmsim_range_t pages;
    vm_prot_t protection;
    bool set_maximum;
    bool copy;
};

static bool needs_copy(const struct request *request, const struct map_entry *entry)
{
    return request->copy && (is_shared(entry) || !(entry->traits.maximum & VM_PROT_WRITE));
}

/* From outside a sub-region, its mappings can only lose access. */
static bool permits(const struct request *request, const struct map_entry *entry)
{
    if (needs_copy(request, entry)) {
        return !entry->in_subregion &&
               !(request->protection & ~(entry->traits.maximum | VM_PROT_WRITE));
    }
    const bool only_lower = entry->in_subregion && !request->set_maximum;
    return !(request->protection &
             ~(only_lower ? entry->traits.protection : entry->traits.maximum));
}

static kern_return_t check_request(const struct task *task, const struct request *request,
                                   bool *any_pinned)
{
    for (vmsim_range_t rest = request->pages; !range_is_empty(rest);) {
        const uint64_t next = rest.start;
        struct map_entry entry;
        if (!take_entry(task, &rest, &entry) || entry.range.start != next) {
            return KERN_INVALID_ADDRESS;
        }
        if (!permits(request, &entry)) {
            return KERN_PROTECTION_FAILURE;
        }
        *any_pinned = *any_pinned || is_pinned(&entry.traits);
    }
    return KERN_SUCCESS;
}

/* All the copies are made before the first is mapped, since copying may run out of memory. */
static kern_return_t make_private(const struct task *task, const struct request *request)
{
    struct extent_list copies = {0};
    vmsim_range_t rest = request->pages;
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &rest, &entry);) {
        if (needs_copy(request, &entry)) {
            status = extent_list_add_entry(&copies, task, &entry, true);
        }
    }
    for (size_t i = 0; i < copies.count && status == KERN_SUCCESS; i++) {
        copies.items[i].traits.maximum |= VM_PROT_WRITE;
        status = place_at_origin(task, &copies.items[i]);
    }
    extent_list_close(&copies);
    return status;
}

static kern_return_t lower_maximum_around_pins(const struct task *task,
                                               const struct request *request)
{
    vmsim_range_t rest = request->pages;
    kern_return_t status = isolate_entries(task, rest);
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &rest, &entry);) {
        entry.traits.hides_write = can_pin(&entry.traits) && !(request->protection & VM_PROT_WRITE);
        entry.traits.maximum = request->protection;
        entry.traits.protection &= request->protection;
        status = set_traits(task, entry.range, &entry.traits);
    }
    return status;
}

static kern_return_t change_all(const struct task *task, const struct request *request)
{
    const vmsim_change_t maximum = {.never = access_for(~request->protection)};
    const vmsim_change_t current = {.flags = VMSIM_CHANGE_PROT,
                                    .prot = access_for(request->protection)};
    return kern_status(vmsim_vmar_change(caller(), task->root, request->pages.start,
                                         range_size(request->pages),
                                         request->set_maximum ? &maximum : &current));
}

static kern_return_t protect(const struct task *task, uint64_t address, uint64_t size,
                             bool set_maximum, vm_prot_t protection)
{
    struct request request = {
        .protection = protection & VM_PROT_ALL,
        .set_maximum = set_maximum,
        .copy = (protection & VM_PROT_COPY) != 0,
    };
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (!flags_within(protection, VM_PROT_ALL | VM_PROT_COPY) ||
        !touched_pages(address, size, &request.pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    request.pages = widen_to_superpages(task, request.pages);
    bool any_pinned = false;
    kern_return_t status = check_request(task, &request, &any_pinned);
    if (status == KERN_SUCCESS && request.copy) {
        status = make_private(task, &request);
    }
    if (status != KERN_SUCCESS) {
        return status;
    }
    return set_maximum && any_pinned ? lower_maximum_around_pins(task, &request)
                                     : change_all(task, &request);
}

kern_return_t mach_vm_protect(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                              boolean_t set_maximum, vm_prot_t protection)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS
                          ? protect(target, address, size, set_maximum != FALSE, protection)
                          : status);
}

static kern_return_t inherit(const struct task *task, uint64_t address, uint64_t size,
                             vm_inherit_t inheritance)
{
    vmsim_range_t pages;
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (inheritance > VM_INHERIT_NONE || !touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    pages = range_intersect(pages, task->limits);
    return range_is_empty(pages) ? KERN_SUCCESS : set_inheritance(task, pages, inheritance);
}

kern_return_t mach_vm_inherit(vm_map_t task, mach_vm_address_t address, mach_vm_size_t size,
                              vm_inherit_t inheritance)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? inherit(target, address, size, inheritance)
                                             : status);
}
