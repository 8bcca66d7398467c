/*
 * The mapped ranges of one address space, as the program asked for them. The picture needs these,
 * and the region tree cannot give them, because it merges neighbouring mappings. The map is a range
 * index in which each range has a set of traits.
 */
#ifndef LAB_HISTORY_UNMERGED_MAP_H
#define LAB_HISTORY_UNMERGED_MAP_H

#include "base/range/range_index.h"

/* A range's traits are its protection, together with these. */
enum trait { TRAIT_FILE = 1 << 3, TRAIT_SHARED = 1 << 4, TRAIT_PLACED = 1 << 5 };

/* What is drawn as one: a range, or several neighbours and the holes between them. */
struct band {
    vmsim_range_t range;
    uint64_t mapped_bytes;
    uint64_t ranges;
    uint32_t traits; /* of the largest range */
};

/* These four return false if memory is short. Add only a free range, and copy to an empty map. */
bool unmerged_add(struct range_index *map, vmsim_range_t range, uint32_t traits);
bool unmerged_copy(struct range_index *map, const struct range_index *original);
bool unmerged_remove(struct range_index *map, vmsim_range_t range);

/* In the mapped parts of the range, the traits in `mask` become `traits`. */
bool unmerged_change(struct range_index *map, vmsim_range_t range, uint32_t mask, uint32_t traits);

/* Writes at most `limit` bands in address order, joining across the smallest holes if it must. */
size_t unmerged_to_bands(const struct range_index *map, struct band *bands, size_t limit);

#endif
