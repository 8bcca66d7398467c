/*
 * Mappings that split and join only when they are told to.
 *
 * vmar_map and vmar_change join neighbours by the engine's own rule. A caller with another rule
 * uses these steps instead, and keeps what that rule needs in each mapping's label and in the free
 * bits of its flags. vmar_unmap never joins, so it suits both.
 */
#ifndef VMAR_EXPLICIT_H
#define VMAR_EXPLICIT_H

#include "vmar/vmar.h"

/* The mappings that touch a range, from below and from above. Either may be null. */
struct neighbours {
    struct mapping *below;
    struct mapping *above;
};

/* The range is free, or is exactly one child's. */
struct neighbours vmar_neighbours(const struct vmar *region, vmsim_range_t range);

/* A free range and its place in the index. It is good until the region next changes. */
struct vacancy {
    struct vmar *region;
    vmsim_range_t range;
    struct neighbours near;
    struct range_cursor cursor;
    bool has_next;
};

void vmar_find_vacancy(struct vmar *region, vmsim_range_t range, struct vacancy *vacancy);

enum join { JOIN_BELOW = 1, JOIN_ABOVE = 2 };

/*
 * Maps the range, as one mapping with the neighbours that `joins` names. Each of those must show
 * the same object with the same protection, at offsets that continue. Returns the mapping that then
 * covers the range, or null if memory is short.
 */
struct mapping *vmar_fill_vacancy(struct vacancy *vacancy, const struct backing *backing,
                                  uint32_t joins);

/* Splits a mapping at a page inside it. Returns the upper part, or null if memory is short. */
struct mapping *vmar_split(struct mapping *mapping, uint64_t address);

/* Stretches `lower` over `upper`, which must continue it as above, and frees `upper`. */
void vmar_join(struct mapping *lower, struct mapping *upper);

/* For a whole mapping. `prot` must be within its ceiling. */
void vmar_set_protection(struct mapping *mapping, vmsim_prot_t prot);

#endif
