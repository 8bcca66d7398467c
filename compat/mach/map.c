/* vm_map. */
#include "compat/mach/map_request.h"
#include "compat/mach/ports.h"
#include "compat/mach/zeros.h"

static kern_return_t map_zeros(const struct task *task, struct map_request *request,
                               struct traits traits, uint64_t *placed)
{
    vmsim_range_t pages;
    traits.maximum &= VM_PROT_ALL;
    traits.protection &= traits.maximum;
    request->source = 0;
    return source_pages(request, &pages)
               ? place_zeros(task, &request->destination, range_size(pages), &traits, placed)
               : KERN_INVALID_ARGUMENT;
}

/* False if the protection asks for more than the rights, and is not a mask. */
static bool grant(vm_prot_t *protection, vm_prot_t rights)
{
    const bool granted = (*protection & VM_PROT_IS_MASK) || !(*protection & ~rights);
    *protection &= rights;
    return granted;
}

/* Moves the request's offset past the entry's data offset if need be. False if it is invalid. */
static bool choose_part(struct map_request *request, const struct memory_entry *memory,
                        vmsim_range_t *offsets)
{
    const uint64_t size = range_size(extent_list_range(&memory->extents));
    const uint64_t skipped = wants_data_address(request) ? memory->data_offset : 0;
    if (!checked_add(request->source, skipped, &request->source) ||
        !source_pages(request, offsets) || saturating_add(request->source, request->size) > size) {
        return false;
    }
    if (is_indivisible(memory)) {
        *offsets = (vmsim_range_t){0, size};
        return !destination_wraps(&request->destination, size);
    }
    return memory->is_list || request->source % MACH_PAGE == returned_offset(request);
}

/* The caller's user tag replaces any that the memory entry has kept. */
static kern_return_t map_part(const struct task *task, const struct map_request *request,
                              struct extent_list *part, const struct traits *traits,
                              uint64_t *placed)
{
    kern_return_t status = KERN_SUCCESS;
    for (size_t i = 0; i < part->count && status == KERN_SUCCESS; i++) {
        struct extent *extent = &part->items[i];
        const uint8_t kept_tag = extent->traits.user_tag;
        extent->traits = *traits;
        extent->traits.user_tag = traits->user_tag != 0 ? traits->user_tag : kept_tag;
        extent->traits.is_mach_object = true;
        status = request->copy ? extent_make_private(extent) : KERN_SUCCESS;
    }
    return status == KERN_SUCCESS ? place_extents(task, &request->destination, part, placed)
                                  : status;
}

static kern_return_t map_memory(const struct task *task, struct map_request *request,
                                const struct memory_entry *memory, struct traits traits,
                                uint64_t *placed)
{
    if (!memory) {
        return KERN_INVALID_OBJECT;
    }
    if (!grant(&traits.protection, memory->rights) || !grant(&traits.maximum, memory->rights)) {
        return KERN_INVALID_RIGHT;
    }
    traits.protection &= traits.maximum;
    vmsim_range_t offsets;
    if ((request->destination.flags & VM_FLAGS_SUPERPAGE_MASK) ||
        !choose_part(request, memory, &offsets)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent_list part = {0};
    kern_return_t status = extent_list_add_part(&part, &memory->extents, offsets);
    status = status == KERN_SUCCESS ? map_part(task, request, &part, &traits, placed) : status;
    extent_list_close(&part);
    return status;
}

static kern_return_t map(const struct task *task, struct map_request *request, mach_port_t entry,
                         struct traits traits, uint64_t *address)
{
    if (!accept_request(request, VM_FLAGS_USER_MAP, address) ||
        !flags_within(traits.protection | traits.maximum, VM_PROT_ALL | VM_PROT_IS_MASK)) {
        return KERN_INVALID_ARGUMENT;
    }
    uint64_t placed;
    const kern_return_t status =
        entry == MACH_PORT_NULL ? map_zeros(task, request, traits, &placed)
                                : map_memory(task, request, find_memory(entry), traits, &placed);
    if (status == KERN_SUCCESS) {
        store_address(request, placed, address);
    }
    return status;
}

kern_return_t mach_vm_map(vm_map_t task, mach_vm_address_t *address, mach_vm_size_t size,
                          mach_vm_offset_t mask, int flags, mem_entry_name_port_t entry,
                          memory_object_offset_t offset, boolean_t copy, vm_prot_t protection,
                          vm_prot_t maximum, vm_inherit_t inheritance)
{
    struct map_request request = {{0, mask, flags}, offset, size, copy != FALSE, inheritance};
    const struct traits traits = {protection, maximum, inheritance, .user_tag = user_tag_in(flags)};
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? map(target, &request, entry, traits, address)
                                             : status);
}
