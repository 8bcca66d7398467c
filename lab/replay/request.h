/* Says what a policy is told about a new block. */
#ifndef LAB_REPLAY_REQUEST_H
#define LAB_REPLAY_REQUEST_H

#include "lab/replay/event_context.h"

/*
 * Fills in all of the request for a map or a remap but its limits. Returns VMSIM_OK or
 * VMSIM_NO_MEMORY.
 */
vmsim_status_t request_describe(const struct event_context *context, const struct event *event,
                                const struct content *content, vmsim_request_t *request);

#endif
