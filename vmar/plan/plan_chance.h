/*
 * The chance of an address that a plan gives. A region's place is a secret until the first block in
 * it gives that away, so the region's own chance counts in that block's.
 */
#ifndef VMAR_PLAN_PLAN_CHANCE_H
#define VMAR_PLAN_PLAN_CHANCE_H

#include "vmar/plan/plan_tree.h"

/* Notes that the latest answer of a policy has placed this region, at a multiple of `align`. */
void plan_chance_keep(struct plan_node *node, uint64_t align);

/*
 * Reports through the plan's view that the latest answer of a policy has placed a block in `node`,
 * at a multiple of `align`. The node is null if the plan has no tree.
 */
void plan_chance_report(const vmsim_view_t *view, struct plan_node *node, uint64_t align);

#endif
