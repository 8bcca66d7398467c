/* Touches and accesses: what fills the real page tables and feeds the TLB model. */
#ifndef LAB_REPLAY_TOUCH_H
#define LAB_REPLAY_TOUCH_H

#include "lab/replay/event_context.h"

/* The whole pages that the extent reaches into, cut to the part of its block that found room. */
vmsim_range_t touched_range(const struct replay_space *space, const struct extent *extent);

/* Replays an EVENT_TOUCH or EVENT_ACCESS. `range` is the touched_range of its extent. */
vmsim_status_t replay_touch(const struct event_context *context, const struct event *event,
                            vmsim_range_t range);

/* Reads the entry for each of this run's mappings in Go's index, which is the event's block. */
vmsim_status_t replay_go_look_ups(const struct event_context *context, const struct event *event);

/*
 * log2 of the size of the page that the TLB would hold. It is a huge page only if one anonymous
 * mapping covers all of that page.
 */
uint32_t tlb_shift_at(const struct event_context *context, uint64_t address);

#endif
