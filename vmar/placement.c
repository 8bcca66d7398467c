#include "vmar/placement.h"

#include "base/slow_assert.h"
#include "vmar/placer.h"

#define PLACE_FLAGS (PLACE_AT_OFFSET | VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT)

enum { MAX_ALIGN_LOG2 = 62 };

vmsim_status_t placement_check_form(const vmsim_placement_t *placement)
{
    return (placement->flags & ~PLACE_FLAGS) || placement->align_log2 > MAX_ALIGN_LOG2 ||
                   (placement->policy && !vmsim_policy_config_is_valid(placement->policy))
               ? VMSIM_INVALID_ARGS
               : VMSIM_OK;
}

static vmsim_status_t check_request(const struct vmar *region, const vmsim_placement_t *placement,
                                    const struct occupant *occupant)
{
    const bool specific = (placement->flags & PLACE_AT_OFFSET) != 0;
    const bool limited = (placement->flags & VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT) != 0;
    if (!region->space) {
        return VMSIM_BAD_STATE;
    }
    if (occupant->size == 0) {
        return VMSIM_INVALID_ARGS;
    }
    if ((specific && (limited || placement->lower_limit != 0)) ||
        (!specific && !limited && placement->offset != 0) ||
        !is_aligned(placement->offset | placement->lower_limit,
                    core_page_size(region->object.core))) {
        return VMSIM_INVALID_ARGS;
    }
    if ((specific || limited || placement->lower_limit != 0) && !region->options.can_map_specific) {
        return VMSIM_ACCESS_DENIED;
    }
    const uint64_t region_size = range_size(region->child.range);
    if (placement->offset > region_size || placement->lower_limit > region_size ||
        occupant->size > (limited ? placement->offset : region_size - placement->offset)) {
        return VMSIM_INVALID_ARGS;
    }
    return VMSIM_OK;
}

static void describe_backing(const struct backing *backing, vmsim_request_t *request)
{
    request->prot = backing->prot;
    request->tag = backing->tag;
    if (backing->vmo) {
        request->flags = VMSIM_REQUEST_SHARED;
        request->file = backing->vmo->object.koid;
    }
}

vmsim_status_t placement_resolve(struct vmar *region, const vmsim_placement_t *placement,
                                 const struct occupant *occupant, vmsim_range_t *range)
{
    slow_assert(is_aligned(occupant->size, core_page_size(region->object.core)));
    vmsim_status_t status = check_request(region, placement, occupant);
    if (status != VMSIM_OK) {
        return status;
    }
    const vmsim_range_t whole = region->child.range;
    const uint64_t align =
        max_u64(bit_u64(placement->align_log2), core_page_size(region->object.core));
    uint64_t address = whole.start + placement->offset;
    if (placement->flags & PLACE_AT_OFFSET) {
        status = is_aligned(address, align) ? VMSIM_OK : VMSIM_INVALID_ARGS;
    } else {
        vmsim_request_t request = {
            .query = {occupant->size, align, whole.start + placement->lower_limit,
                      placement->flags & VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT ? address : whole.end},
            .offset = occupant->offset,
            .kind = occupant->kind,
        };
        if (occupant->backing) {
            describe_backing(occupant->backing, &request);
        }
        status = placer_choose(region, placement->policy, &request, &address);
    }
    *range = (vmsim_range_t){address, address + occupant->size};
    return status;
}

vmsim_status_t placement_existing(const struct vmar *region, uint64_t address, uint64_t size,
                                  vmsim_range_t *range)
{
    const uint64_t page_size = core_page_size(region->object.core);
    if (!is_aligned(address, page_size) || size == 0 || !checked_align_up(size, page_size, &size)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!region->space) {
        return VMSIM_BAD_STATE;
    }
    return checked_range(address, size, range) && range_contains(region->child.range, *range)
               ? VMSIM_OK
               : VMSIM_INVALID_ARGS;
}
