/*
 * Where a region's pages lie in its VMAR tree. Each becomes one VMAR page, whatever its size. The
 * areas keep their order, and the distance between two of them shrinks to a fence of one page.
 *
 *     host   [ area   ]                              [ area ]
 *     tree   [ area         ] fence [ area    ]
 *
 * An area table only converts addresses. It knows nothing of segments, and never changes.
 */
#ifndef COMPAT_RTEMS_AREA_TABLE_H
#define COMPAT_RTEMS_AREA_TABLE_H

#include <vmsim/types.h>

#define TREE_PAGE UINT64_C(4096)

/* A run of the caller's memory that touches no other in the region. */
struct area {
    vmsim_range_t given; /* as the caller gave it, so that odd ends can join up later */
    vmsim_range_t host;  /* its whole pages, which start at multiples of the page size */
    vmsim_range_t tree;
};

/*
 * RTEMS keeps a header of two words before each segment. So an area's first page must leave room
 * for one, and a block's last bytes hold the header of the next.
 */
struct block_format {
    uint64_t page_size;
    uint64_t header_size; /* 0 if the region keeps no room for headers */
};

/* A free block holds two links after its header. */
uint64_t smallest_block(struct block_format format);

struct area_table {
    struct block_format format;
    uint64_t total_bytes; /* in whole pages */
    uint64_t largest_area_bytes;
    size_t count;
    struct area areas[];
};

/*
 * Makes a table with `added` and the areas of `old`; free it with free(). VMSIM_INVALID_ARGS if
 * `added` overlaps one of them or holds no block, or if the tree's addresses would overflow.
 */
vmsim_status_t area_table_add(const struct area_table *old, vmsim_range_t added,
                              struct area_table **table);

/* Returns the tree's addresses from the start of the first area to the end of the last. */
vmsim_range_t area_table_range(const struct area_table *table);

/* False unless one of the region's pages starts at `host`. */
bool area_table_to_tree(const struct area_table *table, uint64_t host, uint64_t *address);

/* `address` is that of a page in an area. */
const struct area *area_table_area_at(const struct area_table *table, uint64_t address);
uint64_t area_table_to_host(const struct area_table *table, uint64_t address);

/* These convert sizes. A size in the tree is rounded up to at least one page, and saturates. */
uint64_t area_table_tree_size(const struct area_table *table, uint64_t host_bytes);
uint64_t area_table_host_size(const struct area_table *table, vmsim_range_t range);

#endif
