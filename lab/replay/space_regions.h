/* The sub-regions of a replay's space: those that events name, and what reports see of them all. */
#ifndef LAB_REPLAY_SPACE_REGIONS_H
#define LAB_REPLAY_SPACE_REGIONS_H

#include "lab/history/history.h"
#include "lab/metrics/region_map.h"

struct space_regions {
    struct region_map map;
    struct range_index numbered;       /* the node of each region that events can name */
    struct history_recorder *recorder; /* the space's, or null */
    bool has_seen_plan;
    bool are_real; /* the engine's tree has had a sub-region, so mappings may nest */
};

/* They must stay where they are. */
void space_regions_init(struct space_regions *regions, const struct space *vm);

void space_regions_destroy(struct space_regions *regions);

/* Those below that return bool return false if memory is short. */

/* Gives a forked space, whose engine has copied the tree, its parent's regions. */
bool space_regions_inherit(struct space_regions *child, const struct space_regions *parent);

/* Notes a region, whose mappings are to lie in the real region `vmar`. Null if memory is short. */
struct region_node *space_regions_add(struct space_regions *regions, struct region_node *parent,
                                      const struct region_facts *facts, struct vmar *vmar);

/* Forgets a region. What it still holds passes to its parent. */
bool space_regions_remove(struct space_regions *regions, struct region_node *node);

/* Forgets a region and all in it. */
bool space_regions_remove_all(struct space_regions *regions, struct region_node *top);

/* The root for ROOT_REGION. Null if that region found no room. */
struct region_node *space_regions_find(struct space_regions *regions, uint32_t number);

vmsim_region_t region_public_form(const struct region_node *node);

#endif
