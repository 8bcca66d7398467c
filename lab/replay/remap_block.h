/* A block that changes its size or its place: mremap. */
#ifndef LAB_REPLAY_REMAP_BLOCK_H
#define LAB_REPLAY_REMAP_BLOCK_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_JOIN. A part that is not adjacent in this run cannot come along, and is
 * unmapped. */
vmsim_status_t replay_join(const struct event_context *context, const struct event *event);

/* Replays an EVENT_REMAP. A block that can neither grow nor move keeps its old size and place. */
vmsim_status_t replay_remap(const struct event_context *context, const struct event *event);

/*
 * Takes the range of an unmap with `awaits_move`. Linux clears the target of a move one mapping at
 * a time, so each that arrives can still join what lies where the next will go.
 */
vmsim_status_t await_move(struct replay_space *space, vmsim_range_t range);

/*
 * Whether the event's remap has room where `source` is. A block that the policy placed, or any in a
 * confined space, may not grow out of the placement range.
 */
bool can_grow_in_place(const struct replay_space *space, const struct event *event,
                       vmsim_range_t source, bool placed);

/* What the policy is told of a block that moves from this address, which is mapped. */
struct content moving_content(const struct replay_space *space, uint64_t address);

#endif
