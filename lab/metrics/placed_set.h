/*
 * The mapped pages that lie in blocks that the policy placed.
 *
 * A copy of their ranges would be as large as the region's own index, and as costly to keep. But
 * fixed blocks are few and seldom lie among placed ones, so the set keeps only zones: ranges in
 * which every mapped page is placed, and whose first and last pages are mapped.
 *
 *     mappings   [fixed]  [placed] [placed]    [placed][fixed]   [placed]
 *     zones               [---------------------------]          [------]
 */
#ifndef LAB_METRICS_PLACED_SET_H
#define LAB_METRICS_PLACED_SET_H

#include "base/range/range_set.h"
#include "vmar/space.h"

#include <vmsim/lab.h>

struct placed_set {
    const struct range_index *mappings; /* the root's children, or else the index of `mapped` */
    struct range_set mapped;            /* kept only once the space has had a sub-region */
    struct range_set zones;
    vmsim_range_t recent_zone; /* saves a search. It is empty once the zones have changed */
    uint64_t bytes;
};

void placed_set_init(struct placed_set *set, const struct space *space);
void placed_set_destroy(struct placed_set *set);

/* Call it before the space's first sub-region is made. False if memory is short. */
bool placed_set_expect_regions(struct placed_set *set);

/* Call these three after the space has changed. They return false if memory is short. */
bool placed_set_copy(struct placed_set *set, const struct placed_set *original);
bool placed_set_mapped(struct placed_set *set, vmsim_range_t range, bool placed);
bool placed_set_unmapped(struct placed_set *set, vmsim_range_t range); /* all of it was mapped */

/* From the lowest placed page to the highest. */
static inline uint64_t placed_set_span(const struct placed_set *set)
{
    return range_size(range_index_extent(&set->zones.index));
}

/* Counts each hole between placed pages in holes[log2 of its size]. It walks all the mappings. */
void placed_set_count_holes(const struct placed_set *set, uint64_t holes[VMSIM_HOLE_CLASSES]);

#endif
