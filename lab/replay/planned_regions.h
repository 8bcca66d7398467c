/*
 * Keeps a space's map of regions in step with those that a region plan makes. A plan changes its
 * regions only around a range that is placed, mapped or freed, so only those are compared.
 *
 * A planned region whose edge a trace's own region crosses cannot be part of one tree with it, and
 * is left out of the map. The functions return false if memory is short.
 */
#ifndef LAB_REPLAY_PLANNED_REGIONS_H
#define LAB_REPLAY_PLANNED_REGIONS_H

#include "lab/replay/space_regions.h"

/* `is_answer` says that the plan has just chosen the range, whose region may still be empty. */
bool planned_regions_update(struct space_regions *regions, vmsim_range_t range, bool is_answer);

/* Call it once the range has been mapped or freed. A space without a plan costs no call. */
static inline bool planned_regions_follow(struct space_regions *regions, vmsim_range_t range)
{
    return !regions->map.space->planned.root || planned_regions_update(regions, range, false);
}

/* Finds the node that a new real region goes under, from that of its real parent. Null on failure.
 */
struct region_node *planned_regions_make_room(struct space_regions *regions,
                                              struct region_node *parent, vmsim_range_t range);

#endif
