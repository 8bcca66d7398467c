/* Where a new block goes: at the address that the program asked for, or where the policy says. */
#ifndef LAB_REPLAY_PLACE_BLOCK_H
#define LAB_REPLAY_PLACE_BLOCK_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_MAP. Finding no room is a result, not an error, so that is VMSIM_OK too. */
vmsim_status_t replay_map(const struct event_context *context, const struct event *event);

/* Where the program asks for the block in this run. False if its anchor found no room. */
bool find_wanted(struct replay_space *space, const struct event *event,
                 struct block_location *wanted);

/* Whether the option `movable_only` forbids this place. */
bool escapes_range(const struct event_context *context, struct block_location wanted);

/*
 * Finds room for the event's block, which will hold `content`, and maps nothing. `location` gets
 * size 0 if there is no room.
 */
vmsim_status_t find_location(const struct event_context *context, const struct event *event,
                             const struct content *content, struct block_location *location);

/* The same for the event's own content, which it then maps there. */
vmsim_status_t place_and_map(const struct event_context *context, const struct event *event,
                             struct block_location *location);

#endif
