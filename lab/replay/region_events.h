/*
 * The events that make, fill and destroy sub-regions. What was to go in a region that found no room
 * is skipped, as a change to such a block is.
 */
#ifndef LAB_REPLAY_REGION_EVENTS_H
#define LAB_REPLAY_REGION_EVENTS_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_ROOT. */
void replay_root(struct replay_space *space, const struct event *event);

/* These replay an EVENT_REGION, an EVENT_MAP with ADDRESS_IN_REGION, and an EVENT_DESTROY. */
vmsim_status_t replay_region(const struct event_context *context, const struct event *event);
vmsim_status_t replay_map_in_region(const struct event_context *context, const struct event *event);
vmsim_status_t replay_destroy_region(const struct event_context *context,
                                     const struct event *event);

/*
 * Replays an EVENT_NO_ROOM. Nothing is mapped whatever the policy answers, but it must be asked: it
 * may draw random numbers, or change its state.
 */
vmsim_status_t replay_no_room(const struct event_context *context, const struct event *event);

#endif
