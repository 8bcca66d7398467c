/*
 * What one address space holds now, as the program asked for it. The region tree cannot say that,
 * because it merges neighbours.
 */
#ifndef LAB_HISTORY_UNMERGED_MAP_H
#define LAB_HISTORY_UNMERGED_MAP_H

#include "base/range/range_index.h"

/* Traits are a protection with these above it. The page's model.js has the same values. */
enum trait { TRAIT_FILE = 1 << 3, TRAIT_SHARED = 1 << 4, TRAIT_PLACED = 1 << 5 };

/* One piece, or several neighbours and the holes between them. */
struct band {
    vmsim_range_t range;
    uint64_t mapped_bytes;
    uint64_t pieces;
    uint32_t traits; /* of the largest piece */
};

/* These four fail only when memory is short. The first two take a free range and an empty index. */
bool pieces_add(struct range_index *pieces, vmsim_range_t range, uint32_t traits);
bool pieces_copy(struct range_index *pieces, const struct range_index *original);
bool pieces_remove(struct range_index *pieces, vmsim_range_t range);
bool pieces_change(struct range_index *pieces, vmsim_range_t range, uint32_t mask, uint32_t traits);

/* Writes at most `limit` bands in address order, joining across the smallest holes if it must. */
size_t pieces_to_bands(const struct range_index *pieces, struct band *bands, size_t limit);

#endif
