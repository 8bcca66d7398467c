/* The events that change part of a block where it lies: overlay, protect, discard, trim, unmap. */
#ifndef LAB_REPLAY_CHANGE_BLOCK_H
#define LAB_REPLAY_CHANGE_BLOCK_H

#include "lab/replay/event_context.h"

vmsim_status_t replay_change(const struct event_context *context, const struct event *event);

#endif
