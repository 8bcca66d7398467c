#include "lab/replay/nested.h"

/* Finds the lowest stretch of the range that adjacent mappings of one region cover, and that
 * region. */
static struct vmar *first_stretch(const struct space *vm, vmsim_range_t range,
                                  vmsim_range_t *stretch)
{
    const struct mapping *first =
        range_is_empty(range) ? NULL : vmar_next_mapping(vm->root, range.start);
    if (!first || first->child.range.start >= range.end) {
        return NULL;
    }
    struct vmar *region = first->child.parent;
    *stretch = range_intersect(range, first->child.range);
    while (stretch->end < range.end) {
        const struct vmar_child *next = range_index_find(&region->children, stretch->end);
        if (!next || next->kind != CHILD_MAPPING) {
            break;
        }
        stretch->end = min_u64(next->range.end, range.end);
    }
    return region;
}

vmsim_status_t nested_change(const struct space *vm, vmsim_range_t range,
                             const vmsim_change_t *change)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t stretch;
    for (struct vmar *region; status == VMSIM_OK && (region = first_stretch(vm, range, &stretch));
         range.start = stretch.end) {
        status = vmar_change(region, stretch, change, REACH_OWN_MAPPINGS);
    }
    return status;
}

vmsim_status_t nested_overlay(const struct space *vm, vmsim_range_t range,
                              const struct backing *backing)
{
    const uint64_t start = range.start;
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t stretch;
    for (struct vmar *region; status == VMSIM_OK && (region = first_stretch(vm, range, &stretch));
         range.start = stretch.end) {
        struct backing part = *backing;
        part.offset += part.vmo ? stretch.start - start : 0;
        status = vmar_map(region, stretch, &part, OVERLAP_OVERWRITE);
    }
    return status;
}

vmsim_status_t nested_map_like(const struct space *vm, vmsim_range_t range, uint64_t model,
                               uint64_t distance)
{
    const struct mapping *mapping = vmar_find_mapping(vm->root, model);
    const struct backing backing = backing_at(mapping, model + distance);
    return vmar_map(mapping->child.parent, range, &backing, OVERLAP_REFUSE);
}
