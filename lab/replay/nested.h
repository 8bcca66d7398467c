/*
 * Changes to mappings at any depth of a region tree, by the engine's own rules. The engine's calls
 * work on one region, so these find the region of each mapping. All skip the holes in a range.
 */
#ifndef LAB_REPLAY_NESTED_H
#define LAB_REPLAY_NESTED_H

#include "vmar/space_state.h"

/* The region that directly holds a mapped address. */
static inline struct vmar *region_of_mapped(const struct space *vm, uint64_t address)
{
    return vmar_find_mapping(vm->root, address)->child.parent;
}

vmsim_status_t nested_change(const struct space *vm, vmsim_range_t range,
                             const vmsim_change_t *change);

/* `backing` is that of the range's first byte. */
vmsim_status_t nested_overlay(const struct space *vm, vmsim_range_t range,
                              const struct backing *backing);

/*
 * Maps a free range so that its start shows what the mapped address `model` would if it were
 * `distance` higher. The range must lie in the same region.
 */
vmsim_status_t nested_map_like(const struct space *vm, vmsim_range_t range, uint64_t model,
                               uint64_t distance);

#endif
