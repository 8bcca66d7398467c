/*
 * A region's VMAR tree: the root of a process of its own, exactly as large as its area table. A
 * fence is an empty child region, and a segment is an anonymous mapping with no access. The tree is
 * the only record of which pages are in use. Addresses and sizes here are the tree's.
 */
#ifndef COMPAT_RTEMS_TREE_H
#define COMPAT_RTEMS_TREE_H

#include "compat/rtems/area_table.h"

/* Zeros stand for no tree. */
struct tree {
    vmsim_handle_t process;
    vmsim_handle_t root;
    uint64_t base; /* of the root */
};

/* VMSIM_INVALID_ARGS if the areas are too large for an address space. */
vmsim_status_t tree_create(const struct area_table *table, struct tree *tree);
void tree_destroy(const struct tree *tree);

/* Makes a segment where the policy chooses. */
vmsim_status_t tree_place(const struct tree *tree, uint64_t size, vmsim_range_t *segment);

/* Makes `segment` one segment. Its part below `free_from`, which may be empty, is one already. */
vmsim_status_t tree_claim(const struct tree *tree, vmsim_range_t segment, uint64_t free_from);

/* Frees a segment, or its upper part. */
vmsim_status_t tree_release(const struct tree *tree, vmsim_range_t range);

/* The lowest segment that ends above `address`. False if there is none. */
bool tree_next_segment(const struct tree *tree, uint64_t address, vmsim_range_t *segment);

bool tree_is_mapped(const struct tree *tree, uint64_t address);

#endif
