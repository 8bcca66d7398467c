/* Puts a request to the policy within the limits that the modelled kernel sets, and counts it. */
#ifndef LAB_REPLAY_ASK_POLICY_H
#define LAB_REPLAY_ASK_POLICY_H

#include "lab/replay/event_context.h"

/* Whether the request has MAP_32BIT, on an architecture or a host where that means anything. */
static inline bool wants_low_memory(const struct replay_space *space,
                                    const struct address_request *where)
{
    return where->below_2g && (space->layout.rules->has_map_32bit || !space->layout.is_linux ||
                               replay_space_is_confined(space));
}

/* This sets the request's limits. `location` is left as it is if there is no room. */
vmsim_status_t ask_policy(const struct event_context *context, const struct address_request *where,
                          vmsim_request_t *request, struct block_location *location);

#endif
