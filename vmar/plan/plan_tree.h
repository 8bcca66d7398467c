/*
 * The regions that a plan has made in one address space.
 *
 * The real mappings all stay in the real root, the host. Each planned region is a `struct vmar`
 * that belongs to no real tree. Its index holds its child regions, and a copy, with null items, of
 * the host's ranges that lie directly in it. So the ordinary placer runs any policy there, with its
 * guard, its notices and the check of its answers.
 */
#ifndef VMAR_PLAN_PLAN_TREE_H
#define VMAR_PLAN_PLAN_TREE_H

#include "base/list.h"
#include "vmar/plan/plan.h"
#include "vmar/plan/room_tree.h"
#include "vmar/planned.h"

/* How a region was placed. `align` is 0 if it was pinned, or a block in it has given it away. */
struct region_secret {
    struct chance chance;
    uint64_t align;
};

struct plan_node {
    struct planned_region region;
    const struct region_spec *spec;
    uint64_t key;              /* its thread, file or size class; otherwise 0 */
    struct range_index oldest; /* of the children with each spec and key */
    struct link twins;         /* a ring of the siblings with its spec and key, by age */
    struct link idle;          /* in the tree's list, or linked to itself */
    struct region_secret secret;
    struct room_entry *rooms; /* of its children, but for those made for one block */
    struct room_entry room;   /* in its parent's `rooms` */
    uint64_t children_made;
};

/* All zeros is a tree that has not been opened. */
struct plan_tree {
    struct vmar *host;
    struct plan_node *root;
    struct link idle; /* regions that may be empty */
    bool is_filled;   /* false at first and after running out of memory */
};

/* Makes the root. False if memory is short. */
bool plan_tree_open(struct plan_tree *tree, struct vmar *host, const struct region_spec *spec);
void plan_tree_close(struct plan_tree *tree);

/* Opens a tree with the same regions and policy state as a parent space's. */
bool plan_tree_copy(struct plan_tree *tree, struct vmar *host, const struct plan_tree *original);

/* Reads the host's ranges into the tree, unless it has them. False if memory is short. */
bool plan_tree_fill(struct plan_tree *tree);

/* These follow a range that the host has gained or lost. */
void plan_tree_occupy(struct plan_tree *tree, vmsim_range_t range);
void plan_tree_vacate(struct plan_tree *tree, vmsim_range_t range);

/* The range is free in the parent. Null if memory is short. */
struct plan_node *plan_tree_add(struct plan_tree *tree, struct plan_node *parent,
                                const struct region_spec *spec, uint64_t key, vmsim_range_t range);

/*
 * Removes the regions that are empty and do not last. This waits for the next request, because a
 * mapping that is being replaced leaves its region empty for a moment.
 */
void plan_tree_sweep(struct plan_tree *tree);

/* Removes a region that holds no mapping. */
void plan_tree_remove(struct plan_node *node);

/* The deepest region that holds all of the range, or null if the range crosses a region's edge. */
struct plan_node *plan_tree_owner(const struct plan_tree *tree, vmsim_range_t range);

/* The parent's newest child with this spec and key, or null. */
struct plan_node *plan_node_find(const struct plan_node *parent, const struct region_spec *spec,
                                 uint64_t key);

/* The next older twin that may have a gap of `size` bytes, or null. */
struct plan_node *plan_node_older(const struct plan_node *node, uint64_t size);

/* Notes the region's largest gap, so that plan_node_older can pass over it until it gains room. */
void plan_node_measure(struct plan_node *node);

/* Null for the root. */
static inline struct plan_node *plan_node_parent(const struct plan_node *node)
{
    struct vmar *parent = node->region.vmar.child.parent;
    return parent ? CONTAINER_OF(parent, struct plan_node, region.vmar) : NULL;
}

#endif
