#include "vmar/operate.h"

#include "vmar/space.h"
#include "vmar/tree.h"

#include <assert.h>

/* The part of one mapping that an operation concerns. */
struct part {
    struct space *space;
    vmsim_range_t range;
    struct backing backing; /* with the object and offset filled in, also for private memory */
};

static vmsim_status_t enter_resident_pages(const struct part *part)
{
    const struct backing *backing = &part->backing;
    vmsim_range_t rest = {backing->offset, backing->offset + range_size(part->range)};
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t offset; status == VMSIM_OK && vmo_next_resident(backing->vmo, rest, &offset);
         rest.start = offset + core_page_size(part->space->core)) {
        status = space_enter_page(part->space, part->range.start + (offset - backing->offset),
                                  backing, offset, false);
    }
    return status;
}

vmsim_prot_t access_for(vmsim_range_op_t op)
{
    if (op == VMSIM_OP_PREFETCH || op == VMSIM_OP_MAP_RANGE) {
        return VMSIM_PROT_READ;
    }
    return op <= VMSIM_OP_ZERO ? VMSIM_PROT_WRITE : VMSIM_PROT_NONE;
}

static vmsim_status_t apply(const struct part *part, vmsim_range_op_t op)
{
    const struct backing *backing = &part->backing;
    const uint64_t size = range_size(part->range);
    if (backing->offset + size > backing_limit(backing)) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (op == VMSIM_OP_NONE || op == VMSIM_OP_MAP_RANGE) {
        return op == VMSIM_OP_NONE ? VMSIM_OK : enter_resident_pages(part);
    }
    if (access_for(op) & ~backing->max_prot) {
        return VMSIM_ACCESS_DENIED;
    }
    const vmsim_status_t status = vmo_operate(backing->vmo, op, backing->offset, size);
    return status == VMSIM_OK && op == VMSIM_OP_COMMIT ? enter_resident_pages(part) : status;
}

vmsim_status_t vmar_operate(struct vmar *region, vmsim_range_t *rest, vmsim_range_op_t op,
                            enum reach reach)
{
    assert(region_accepts(region, *rest));
    const bool may_descend = reach == REACH_CHILD_REGIONS && op != VMSIM_OP_COMMIT &&
                             op != VMSIM_OP_DECOMMIT && op != VMSIM_OP_PREFETCH;
    vmsim_status_t status = VMSIM_OK;
    while (!range_is_empty(*rest) && status == VMSIM_OK) {
        const struct mapping *mapping = vmar_find_mapping(region, rest->start);
        if (!mapping) {
            return VMSIM_BAD_STATE;
        }
        if (mapping->child.parent != region && !may_descend) {
            return VMSIM_INVALID_ARGS;
        }
        const struct part part = {region->space, range_intersect(*rest, mapping->child.range),
                                  space_backing_at(region->space, mapping, rest->start)};
        status = apply(&part, op);
        rest->start = status == VMSIM_OK ? part.range.end : rest->start;
    }
    return status;
}
