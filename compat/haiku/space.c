#include "compat/haiku/space.h"

status_t address_spec_parse(uint32 spec, uint64_t address, struct address_spec *where)
{
    switch (spec) {
    case B_ANY_ADDRESS:
    case B_RANDOMIZED_ANY_ADDRESS:
        *where = (struct address_spec){ADDRESS_ANYWHERE, 0};
        return B_OK;
    case B_EXACT_ADDRESS:
    case B_BASE_ADDRESS:
    case B_RANDOMIZED_BASE_ADDRESS:
        where->kind = spec == B_EXACT_ADDRESS ? ADDRESS_EXACT : ADDRESS_AT_OR_ABOVE;
        return whole_pages(address, &where->address) ? B_OK : B_BAD_VALUE;
    default:
        return B_BAD_VALUE;
    }
}

static bool fits_at(const struct team *team, uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    return checked_range(address, size, &range) && range_contains(team->range, range);
}

status_t address_spec_check(const struct team *team, struct address_spec where, uint64_t size)
{
    if (where.kind == ADDRESS_EXACT) {
        return fits_at(team, where.address, size) ? B_OK : dialect()->exact_outside_space;
    }
    if (fits_at(team, max_u64(where.address, team->range.start), size)) {
        return B_OK;
    }
    return where.kind == ADDRESS_ANYWHERE ? B_NO_MEMORY : B_BAD_ADDRESS;
}

static vmsim_status_t map(const struct team *team, vmsim_placement_t placement,
                          const struct view *view, uint64_t *address)
{
    const vmsim_map_options_t options = {
        .placement = placement, .vmo_offset = view->offset, .never = view->never};
    return vmsim_vmar_map(vmsim_default_process(), team->root, view->vmo, view->size, view->prot,
                          &options, address);
}

vmsim_status_t space_place(const struct team *team, struct address_spec where,
                           const struct view *view, uint64_t *address)
{
    const uint64_t offset = max_u64(where.address, team->range.start) - team->range.start;
    if (where.kind == ADDRESS_EXACT) {
        const vmsim_placement_t exact = {.flags = VMSIM_PLACE_SPECIFIC, .offset = offset};
        return map(team, exact, view, address);
    }
    const vmsim_status_t status =
        map(team, (vmsim_placement_t){.lower_limit = offset}, view, address);
    return status == VMSIM_NO_SPACE && offset > 0 && dialect()->may_go_below_base
               ? map(team, (vmsim_placement_t){0}, view, address)
               : status;
}

status_t space_overwrite(const struct team *team, uint64_t address, const struct view *view)
{
    const vmsim_placement_t over = {.flags = VMSIM_PLACE_OVERWRITE,
                                    .offset = address - team->range.start};
    return translate(map(team, over, view, &address));
}

void space_unmap(const struct team *team, vmsim_range_t range)
{
    if (!range_is_empty(range)) {
        vmsim_vmar_unmap(vmsim_default_process(), team->root, range.start, range_size(range));
    }
}

bool space_first_in(const struct team *team, vmsim_range_t range, vmsim_map_entry_t *mapping)
{
    return vmsim_vmar_find(vmsim_default_process(), team->root, range.start, mapping) == VMSIM_OK &&
           ranges_overlap(mapping->range, range);
}
