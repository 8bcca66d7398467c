/* vm_wire. An entry counts its wirings, and holds one pin on its pages while it has any. */
#include "compat/mach/place.h"

/* A ceiling cannot rise, but private pages can move to a mapping with a higher one. */
static kern_return_t make_pinnable(const struct task *task, struct map_entry *entry)
{
    struct map_entry whole = *entry;
    whole.range = entry->whole;
    struct piece copy;
    kern_return_t status = piece_open_copy(task, &whole, &copy);
    if (status != KERN_SUCCESS) {
        return status;
    }
    copy.traits.hides_write = true;
    status = place_at_origin(task, &copy);
    piece_close(&copy);
    vmsim_range_t range = entry->range;
    return status == KERN_SUCCESS && !take_entry(task, &range, entry) ? KERN_INVALID_ADDRESS
                                                                      : status;
}

/* Shared pages that the task may never write cannot be pinned, and are only brought in. */
static kern_return_t wire_first_time(const struct task *task, const struct map_entry *entry)
{
    struct piece piece;
    kern_return_t status = piece_open(task, entry, &piece);
    if (status != KERN_SUCCESS) {
        return status;
    }
    const uint64_t size = range_size(piece.range);
    const bool pins = can_pin(&piece.traits);
    status = kern_status(pins ? vmsim_vmo_pin(caller(), piece.vmo, piece.offset, size)
                              : vmsim_vmo_prefetch(caller(), piece.vmo, piece.offset, size));
    if (status == KERN_SUCCESS) {
        piece.traits.wirings = 1;
        status = set_traits(task, piece.range, &piece.traits);
        if (status != KERN_SUCCESS && pins) {
            vmsim_vmo_unpin(caller(), piece.vmo, piece.offset, size);
        }
    }
    piece_close(&piece);
    return status;
}

static kern_return_t wire_entry(const struct task *task, struct map_entry *entry)
{
    if (entry->traits.wirings == UINT16_MAX) {
        return KERN_RESOURCE_SHORTAGE;
    }
    if (entry->traits.wirings > 0) {
        entry->traits.wirings++;
        return set_traits(task, entry->range, &entry->traits);
    }
    const bool must_move = !can_pin(&entry->traits) && !is_shared(entry) && !entry->in_subregion;
    const kern_return_t status = must_move ? make_pinnable(task, entry) : KERN_SUCCESS;
    return status == KERN_SUCCESS ? wire_first_time(task, entry) : status;
}

static kern_return_t unwire_entry(const struct task *task, const struct map_entry *entry)
{
    struct piece piece;
    kern_return_t status = piece_open(task, entry, &piece);
    if (status != KERN_SUCCESS) {
        return status;
    }
    piece.traits.wirings--;
    status = set_traits(task, piece.range, &piece.traits);
    if (status == KERN_SUCCESS && piece.traits.wirings == 0 && can_pin(&piece.traits)) {
        vmsim_vmo_unpin(caller(), piece.vmo, piece.offset, range_size(piece.range));
    }
    piece_close(&piece);
    return status;
}

static kern_return_t unwire_range(const struct task *task, vmsim_range_t range)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        if (entry.traits.wirings > 0) {
            status = unwire_entry(task, &entry);
        }
    }
    return status;
}

static kern_return_t wire_range(const struct task *task, vmsim_range_t range)
{
    vmsim_range_t rest = range;
    for (struct map_entry entry; take_entry(task, &rest, &entry);) {
        const kern_return_t status = wire_entry(task, &entry);
        if (status != KERN_SUCCESS) {
            unwire_range(task, (vmsim_range_t){range.start, entry.range.start});
            return status;
        }
    }
    return KERN_SUCCESS;
}

static kern_return_t wire(const struct task *task, uint64_t address, uint64_t size,
                          vm_prot_t access)
{
    vmsim_range_t pages;
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (!flags_within(access, VM_PROT_ALL) || !touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    const kern_return_t status = check_access(task, pages, access);
    if (status != KERN_SUCCESS) {
        return status;
    }
    return access == VM_PROT_NONE ? unwire_range(task, pages) : wire_range(task, pages);
}

kern_return_t mach_vm_wire(host_priv_t host, vm_map_t task, mach_vm_address_t address,
                           mach_vm_size_t size, vm_prot_t access)
{
    if (host != HOST_PORT) {
        return KERN_INVALID_HOST;
    }
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? wire(target, address, size, access) : status);
}
