/*
 * Where a region's pages lie in its VMAR tree. Each becomes one VMAR page, whatever its size. The
 * areas keep their order, and the distance between two of them shrinks to a fence of one page.
 *
 *     host   [ area   ]                              [ area ]
 *     tree   [ area         ] fence [ area    ]
 *
 * A layout only converts addresses. It knows nothing of segments, and never changes.
 */
#ifndef COMPAT_RTEMS_LAYOUT_H
#define COMPAT_RTEMS_LAYOUT_H

#include <vmsim/types.h>

#define TREE_PAGE UINT64_C(4096)

/* A run of the caller's memory that touches no other in the region. */
struct area {
    vmsim_range_t given; /* as the caller gave it, so that odd ends can join up later */
    vmsim_range_t host;  /* its whole pages, which start at multiples of the page size */
    vmsim_range_t tree;
};

struct layout {
    uint64_t page_size;
    uint64_t total_bytes; /* in whole pages */
    uint64_t largest_area_bytes;
    size_t count;
    struct area areas[];
};

/*
 * Makes a layout with `added` and the areas of `old`; free it with free(). VMSIM_INVALID_ARGS if
 * `added` overlaps one of them or holds no whole page, or if the tree's addresses would overflow.
 */
vmsim_status_t layout_add(const struct layout *old, vmsim_range_t added, struct layout **layout);

/* From the first area to the last. */
vmsim_range_t layout_extent(const struct layout *layout);

/* False unless one of the region's pages starts at `host`. */
bool layout_to_tree(const struct layout *layout, uint64_t host, uint64_t *address);

/* `address` is that of a page in an area. */
const struct area *layout_area_at(const struct layout *layout, uint64_t address);
uint64_t layout_to_host(const struct layout *layout, uint64_t address);

/* Sizes. The first rounds up to a page or more, and saturates. */
uint64_t layout_tree_size(const struct layout *layout, uint64_t host_bytes);
uint64_t layout_host_size(const struct layout *layout, vmsim_range_t range);

#endif
