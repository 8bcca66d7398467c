/* The steps that the files of the region tree share. Higher layers use vmar/vmar.h. */
#ifndef VMAR_TREE_H
#define VMAR_TREE_H

#include "vmar/space_state.h"

#define PROT_ALL_BUT_WRITE (VMSIM_PROT_READ | VMSIM_PROT_EXECUTE)

/* The contract of vmar/vmar.h: the region is live, and the range is one or more of its pages. */
static inline bool region_accepts(const struct vmar *region, vmsim_range_t range)
{
    const uint64_t page_size = region->children.grain;
    return region->space && range.start < range.end && range_contains(region->child.range, range) &&
           is_aligned(range.start | range.end, page_size);
}

/* A region that is in no tree yet, or null. */
struct vmar *region_new(struct space *space, vmsim_range_t range, struct vmar_options options);

/* Frees all under a region that has left its parent's index, and lets go of the region. */
void region_dismantle(struct vmar *region);

/* The free range around a free address, given the result of a seek to that address. */
vmsim_range_t region_gap_at(const struct vmar *region, const struct range_cursor *cursor,
                            bool has_next);

/* Call these once the index shows the change. `gap` is the free range that `range` came from. */
void region_taken(struct vmar *region, vmsim_range_t range, vmsim_range_t gap);
void region_freed(struct vmar *region, vmsim_range_t range);

/* Frees a mapping that has left its parent's index. */
void mapping_free(struct mapping *mapping);

static inline const struct mapping *observing_mapping(struct vmo_observer *observer)
{
    return &CONTAINER_OF(observer, struct object_mapping, observer)->mapping;
}

mmu_fault_handler space_handle_fault;

/* The offset from which accesses fault because of the stream size; otherwise UINT64_MAX. */
uint64_t backing_limit(const struct backing *backing);

/* Fetches the object's page at `offset`, and enters it in the page tables at `address`. */
vmsim_status_t space_enter_page(struct space *space, uint64_t address,
                                const struct backing *backing, uint64_t offset, bool for_writing);

/* Whether a mapping with backing `upper` would continue `lower` if it began where that ends. */
bool mapping_continues(const struct mapping *lower, const struct backing *upper);

#endif
