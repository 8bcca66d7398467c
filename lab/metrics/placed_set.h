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

#include "lab/metrics/table_bound.h"
#include "vmar/space.h"

enum { HOLE_CLASSES = 64 };

struct placed_set {
    const struct range_index *mappings;
    struct page_set zones;
    uint64_t bytes;
};

void placed_set_init(struct placed_set *set, const struct space *space);
void placed_set_destroy(struct placed_set *set);

/* These three follow the change to the space, and fail only when memory is short. */
bool placed_set_copy(struct placed_set *set, const struct placed_set *original);
bool placed_set_mapped(struct placed_set *set, vmsim_range_t range, bool placed);
bool placed_set_unmapped(struct placed_set *set, vmsim_range_t range); /* all of it was mapped */

/* From the lowest placed page to the highest. */
static inline uint64_t placed_set_span(const struct placed_set *set)
{
    return range_size(range_index_extent(&set->zones.runs));
}

/* Walks the mappings. Adds each hole between placed pages to its class: log2 of its size. */
void placed_set_count_holes(const struct placed_set *set, uint64_t holes[HOLE_CLASSES]);

#endif
