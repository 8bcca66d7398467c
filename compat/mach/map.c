/* vm_map and vm_remap. */
#include "compat/mach/place.h"
#include "compat/mach/ports.h"

struct request {
    struct destination destination;
    uint64_t source; /* an offset in the memory entry, or an address in the source task */
    uint64_t size;
    bool copy;
    vm_inherit_t inheritance;
};

static bool wants_data_address(const struct request *request)
{
    return (request->destination.flags &
            (VM_FLAGS_RETURN_DATA_ADDR | VM_FLAGS_RETURN_4K_DATA_ADDR)) != 0;
}

/* Fills in the destination's address, which `address` points to. */
static bool accept_request(struct request *request, uint32_t accepted_flags, uint64_t *address)
{
    return flags_within(request->destination.flags, accepted_flags) && request->size != 0 &&
           request->inheritance <= VM_INHERIT_NONE &&
           load_output(&request->destination.address, address, sizeof *address);
}

/* Unless the data's address is wanted, the start and the size are rounded separately. */
static bool source_pages(const struct request *request, vmsim_range_t *pages)
{
    const uint64_t start =
        wants_data_address(request) ? request->source : align_down(request->source, MACH_PAGE);
    return touched_pages(start, request->size, pages) &&
           !destination_wraps(&request->destination, range_size(*pages));
}

static void store_address(const struct request *request, uint64_t placed, uint64_t *address)
{
    const uint64_t result =
        placed + (wants_data_address(request) ? request->source % MACH_PAGE : 0);
    store_output(address, &result, sizeof result);
}

static kern_return_t map_zeros(const struct task *task, struct request *request,
                               struct traits traits, uint64_t *placed)
{
    struct extent zeros = {.traits = traits};
    zeros.traits.maximum &= VM_PROT_ALL;
    zeros.traits.protection &= zeros.traits.maximum;
    request->source = 0;
    return source_pages(request, &zeros.range)
               ? place_extent(task, &request->destination, &zeros, placed)
               : KERN_INVALID_ARGUMENT;
}

/* False if the protection asks for more than the rights, and is not a mask. */
static bool grant(vm_prot_t *protection, vm_prot_t rights)
{
    const bool granted = (*protection & VM_PROT_IS_MASK) || !(*protection & ~rights);
    *protection &= rights;
    return granted;
}

static kern_return_t map_part(const struct task *task, const struct request *request,
                              struct extent_list *part, const struct traits *traits,
                              uint64_t *placed)
{
    kern_return_t status = KERN_SUCCESS;
    for (size_t i = 0; i < part->count && status == KERN_SUCCESS; i++) {
        part->items[i].traits = *traits;
        status = request->copy ? extent_make_private(&part->items[i]) : KERN_SUCCESS;
    }
    return status == KERN_SUCCESS ? place_extents(task, &request->destination, part, placed)
                                  : status;
}

static kern_return_t map_memory(const struct task *task, struct request *request,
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
    const uint64_t skipped = wants_data_address(request) ? memory->data_offset : 0;
    vmsim_range_t offsets;
    if (!checked_add(request->source, skipped, &request->source) ||
        !source_pages(request, &offsets) ||
        offsets.end > range_size(extent_list_range(&memory->extents))) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent_list part = {0};
    kern_return_t status = extent_list_add_part(&part, &memory->extents, offsets);
    status = status == KERN_SUCCESS ? map_part(task, request, &part, &traits, placed) : status;
    extent_list_close(&part);
    return status;
}

static kern_return_t map(const struct task *task, struct request *request, mach_port_t entry,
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
    struct request request = {{0, mask, flags}, offset, size, copy != FALSE, inheritance};
    const struct traits traits = {protection, maximum, inheritance, .user_tag = user_tag_in(flags)};
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? map(target, &request, entry, traits, address)
                                             : status);
}

struct remap_outputs {
    uint64_t *address;
    vm_prot_t *protection;
    vm_prot_t *maximum;
};

static bool are_outputs(const struct remap_outputs *out)
{
    return is_output(out->address, sizeof *out->address) &&
           is_output(out->protection, sizeof *out->protection) &&
           is_output(out->maximum, sizeof *out->maximum);
}

/* Each extent keeps its own protections, and the caller is told what all of them have. */
static kern_return_t place_and_report(const struct task *task, const struct request *request,
                                      struct extent_list *extents, const struct remap_outputs *out)
{
    struct traits common = {.protection = VM_PROT_ALL, .maximum = VM_PROT_ALL};
    for (size_t i = 0; i < extents->count; i++) {
        struct traits *traits = &extents->items[i].traits;
        traits->inheritance = request->inheritance;
        common.protection &= traits->protection;
        common.maximum &= traits->maximum;
    }
    /* The outputs are tried again, for the reason that refault_output gives. */
    uint64_t placed;
    const kern_return_t status = are_outputs(out)
                                     ? place_extents(task, &request->destination, extents, &placed)
                                     : KERN_RESOURCE_SHORTAGE;
    if (status == KERN_SUCCESS) {
        store_address(request, placed, out->address);
        store_output(out->protection, &common.protection, sizeof *out->protection);
        store_output(out->maximum, &common.maximum, sizeof *out->maximum);
    }
    return status;
}

static kern_return_t remap(const struct task *task, struct request *request,
                           const struct task *source, const struct remap_outputs *out)
{
    vmsim_range_t pages;
    if (!source || !accept_request(request, VM_FLAGS_USER_REMAP, out->address) ||
        !source_pages(request, &pages) || !are_outputs(out)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent_list extents = {0};
    kern_return_t status = check_access(source, pages, VM_PROT_NONE);
    status = status == KERN_SUCCESS ? extent_list_add_range(&extents, source, pages, request->copy)
                                    : status;
    status = status == KERN_SUCCESS ? place_and_report(task, request, &extents, out) : status;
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
    struct request request = {{0, mask, flags}, source, size, copy != FALSE, inheritance};
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS
                          ? remap(target, &request, find_task(source_task),
                                  &(struct remap_outputs){address, protection, maximum})
                          : status);
}
