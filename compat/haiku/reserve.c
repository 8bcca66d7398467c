#include "compat/haiku/reserve.h"

/* Made for the first reserved range, and kept. */
static vmsim_handle_t placeholder;
static vmsim_koid_t placeholder_koid;

static status_t ensure_placeholder(void)
{
    if (placeholder != VMSIM_HANDLE_INVALID) {
        return B_OK;
    }
    vmsim_process_t *self = vmsim_default_process();
    const status_t status = translate(vmsim_vmo_create(self, 0, 0, &placeholder));
    if (status == B_OK) {
        vmsim_handle_info_t info = {0};
        vmsim_handle_set_name(self, placeholder, "reserved");
        vmsim_handle_info(self, placeholder, &info);
        placeholder_koid = info.koid;
    }
    return status;
}

static struct view reserved_view(uint64_t offset, uint64_t size)
{
    return (struct view){placeholder, offset, size, VMSIM_PROT_NONE, VMSIM_PROT_ALL};
}

bool is_reserved(const vmsim_map_entry_t *mapping)
{
    return placeholder != VMSIM_HANDLE_INVALID && mapping->koid == placeholder_koid;
}

/* Finds the lowest reserved range that meets `rest`, and moves `rest` past it. */
static bool next_reserved(const struct team *team, vmsim_range_t *rest, vmsim_range_t *reserved)
{
    for (vmsim_map_entry_t mapping; space_first_in(team, *rest, &mapping);) {
        rest->start = mapping.range.end;
        if (is_reserved(&mapping)) {
            *reserved = mapping.range;
            return true;
        }
    }
    return false;
}

static bool lies_in_reserve(const struct team *team, uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    vmsim_map_entry_t mapping;
    return checked_range(address, size, &range) && space_first_in(team, range, &mapping) &&
           is_reserved(&mapping) && range_contains(mapping.range, range);
}

/* The top is taken, because the area that a range was reserved for grows from its bottom. */
static bool find_top_of_reserve(const struct team *team, uint64_t lowest, uint64_t size,
                                uint64_t *address)
{
    vmsim_range_t rest = {lowest, team->range.end};
    for (vmsim_range_t reserved; next_reserved(team, &rest, &reserved);) {
        if (reserved.end - max_u64(reserved.start, lowest) >= size) {
            *address = reserved.end - size;
            return true;
        }
    }
    return false;
}

status_t place_with_reserves(const struct team *team, struct address_spec where,
                             const struct view *view, uint64_t *address)
{
    if (where.kind == ADDRESS_EXACT && lies_in_reserve(team, where.address, view->size)) {
        *address = where.address;
        return space_overwrite(team, *address, view);
    }
    const status_t checked = address_spec_check(team, where, view->size);
    if (checked != B_OK) {
        return checked;
    }
    const vmsim_status_t status = space_place(team, where, view, address);
    if (status == VMSIM_NO_SPACE && find_top_of_reserve(team, where.address, view->size, address)) {
        return space_overwrite(team, *address, view);
    }
    return translate(status);
}

void return_to_reserve(const struct team *team, vmsim_range_t tail)
{
    vmsim_map_entry_t next;
    if (!range_is_empty(tail) &&
        space_first_in(team, (vmsim_range_t){tail.end, tail.end + 1}, &next) &&
        is_reserved(&next) && origin_of(&next) < tail.end) {
        const uint64_t start = max_u64(tail.start, origin_of(&next));
        const struct view view = reserved_view(start - origin_of(&next), tail.end - start);
        if (space_overwrite(team, start, &view) == B_OK) {
            tail.end = start;
        }
    }
    space_unmap(team, tail);
}

status_t reserve_range(const struct team *team, struct address_spec where, uint64_t size,
                       uint64_t *address)
{
    status_t status = address_spec_check(team, where, size);
    status = status == B_OK ? ensure_placeholder() : status;
    const struct view view = reserved_view(0, size);
    return status == B_OK ? translate(space_place(team, where, &view, address)) : status;
}

void unreserve_range(const struct team *team, vmsim_range_t range)
{
    vmsim_range_t rest = range;
    for (vmsim_range_t reserved; next_reserved(team, &rest, &reserved);) {
        if (range_contains(range, reserved)) {
            space_unmap(team, reserved);
        }
    }
}
