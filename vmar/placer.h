/*
 * A placer is one policy at work in one region: its parameters, its state and its view. It comes
 * into being with the first request that it is to answer, so other policies cost a region nothing.
 *
 * Guard pages are the placer's work, so that every policy has them. It searches for a gap with room
 * for the guards too, and shows the policy each gap without them.
 */
#ifndef VMAR_PLACER_H
#define VMAR_PLACER_H

#include "vmar/vmar.h"

/*
 * Asks a policy, or the space's own if `config` is null, where the request should go. The limits
 * are first cut to the region and the space's placement range. The answer is checked, and a bad one
 * is VMSIM_POLICY_FAULT, with the details in the core's diagnostic. Nothing is inserted.
 */
vmsim_status_t placer_choose(struct vmar *region, const vmsim_policy_config_t *config,
                             const vmsim_request_t *request, uint64_t *address);

/* Whether that policy would rather choose than let the request have the free range `wanted`. */
bool placer_refuses_hint(struct vmar *region, const vmsim_policy_config_t *config,
                         const vmsim_request_t *request, vmsim_range_t wanted);

/* What lies behind a view. Only a region plan, which is part of the engine, looks there. */
struct vmar *placer_region(const vmsim_view_t *view);
const vmsim_policy_config_t *placer_config(const vmsim_view_t *view);

/* As vmsim_report_chance, for a plan that passes on the chance of another policy's answer. */
void placer_report(const vmsim_view_t *view, struct chance chance);

/* What vmsim_stack_gap_start tells a policy. */
uint64_t placer_gap_start(const struct vmar *region, uint64_t address);

enum placer_notice { PLACER_INSERTED, PLACER_REMOVED };

/* Whether any of the region's policies has a hook for this notice. */
bool placers_listen(const struct vmar *region, enum placer_notice notice);

/* Calls those hooks. `gap` is the free range that `range` was taken from, or has become part of. */
void placers_tell(struct vmar *region, enum placer_notice notice, vmsim_range_t range,
                  vmsim_range_t gap);

/* Gives a forked region its original's policy state. */
vmsim_status_t placers_copy(const struct vmar *original, struct vmar *copy);
void placers_free(struct vmar *region);

#endif
