/*
 * The regions of one address space, as reports show them: a tree of labelled ranges. If the run
 * keeps a breakdown, each also follows what is mapped directly in it.
 */
#ifndef LAB_METRICS_REGION_MAP_H
#define LAB_METRICS_REGION_MAP_H

#include "lab/metrics/breakdown.h"
#include "lab/metrics/table_bound.h"

/* What a region is, which a fork's copy is too. */
struct region_facts {
    vmsim_range_t range;
    char label[VMSIM_NAME_SIZE];
    const char *family; /* what a breakdown calls it, if that is not its label */
    uint32_t number;    /* that events know it by, or 0 if a plan made it */
    bool compact;
    bool placed; /* the policy chose its address, or that of a region that it is fixed in */
};

struct region_usage;

struct region_node {
    struct region_facts facts;
    struct region_node *parent; /* null for the root */
    struct range_index children;
    struct vmar *vmar; /* the real region that holds its mappings. The map never reads this */
    uint64_t born;     /* nor this, which is a time of the space's history */
    uint64_t depth;    /* 0 for the root */
    struct region_usage *usage; /* null without a breakdown */
};

struct region_map {
    struct breakdown *breakdown; /* may be null */
    uint64_t count;              /* without the root */
    const struct space *space;
    struct region_node *last_found; /* where the next search starts */
    struct region_node root;
};

static inline bool region_is_planned(const struct region_node *node)
{
    return node->parent && node->facts.number == 0;
}

/* The map must stay where it is. */
void region_map_init(struct region_map *map, const struct space *space);
void region_map_destroy(struct region_map *map);

/* Makes the space count in a breakdown, from before its first region or mapping. */
bool region_map_break_down(struct region_map *map, struct breakdown *breakdown);

/* Follows space_set_range. */
void region_map_set_root(struct region_map *map, vmsim_range_t range);

/* Whether the range lies in `parent`, and each child that it meets lies wholly in it. */
bool region_can_nest(const struct region_node *parent, vmsim_range_t range);

/* The range must be able to nest. It takes in what is there. Null if memory is short. */
struct region_node *region_map_add(struct region_map *map, struct region_node *parent,
                                   const struct region_facts *facts);

/* Frees a node. What is still in it passes to its parent. False if memory is short. */
bool region_map_remove(struct region_map *map, struct region_node *node);

/* The deepest region that holds the address, or else the root. */
struct region_node *region_map_find(struct region_map *map, uint64_t address);

/* The lowest child that meets the range, or null. */
struct region_node *region_first_child(const struct region_node *node, vmsim_range_t range);

/* Visits all under the root, depth first and ascending. Start from the root; ends with null. */
const struct region_node *region_walk_next(const struct region_node *node);

/* The rest need a breakdown. Those that return bool return false if memory is short. */

bool region_map_mapped(struct region_map *map, vmsim_range_t range, vmsim_prot_t prot);
bool region_map_protected(struct region_map *map, vmsim_range_t range, vmsim_prot_t prot);
bool region_map_unmapped(struct region_map *map, vmsim_range_t range);

void region_map_count(const struct region_map *map, const struct region_node *node,
                      enum region_metric metric, uint64_t amount);

#endif
