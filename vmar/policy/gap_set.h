/*
 * A region's gaps in order of size class, and within a class in order of address. A gap's class is
 * its size cut to the leading bit and the `class_bits` after it.
 *
 * A policy whose state is a `struct gap_set` can use the last three functions as its hooks.
 */
#ifndef VMAR_POLICY_GAP_SET_H
#define VMAR_POLICY_GAP_SET_H

#include <vmsim/policy.h>

#include <bsd/sys/tree.h>

/* With this many bits, every size is a class of its own. */
enum { EXACT_CLASSES = 63 };

RB_HEAD(gap_tree, gap);

struct gap_set {
    struct gap_tree gaps;
    uint64_t class_bits; /* set before the first search, and then left alone */
    bool complete;       /* false at first and after running out of memory; a search builds it */
};

/* The distance between the classes around `size`, which is not 0. */
uint64_t gap_set_class_width(const struct gap_set *set, uint64_t size);

/*
 * The lowest address that satisfies the query in the first gap that has one. A gap counts only as
 * far as it lies within the query's limits. Returns what a policy's `choose` may.
 */
vmsim_status_t gap_set_search(struct gap_set *set, const vmsim_view_t *view,
                              const vmsim_query_t *query, uint64_t *address);

vmsim_notice_fn gap_set_inserted;
vmsim_notice_fn gap_set_removed;
void gap_set_clear(void *state, const vmsim_view_t *view);

#endif
