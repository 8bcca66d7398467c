/* Touches and accesses: what fills the real page tables and feeds the TLB model. */
#ifndef LAB_REPLAY_TOUCH_H
#define LAB_REPLAY_TOUCH_H

#include "lab/replay/event_context.h"

/* The whole pages that the extent reaches into, cut to the part of its block that found room. */
vmsim_range_t touched_range(const struct replay_space *space, const struct extent *extent);

/* Replays an EVENT_TOUCH or EVENT_ACCESS. `range` is the touched_range of its extent. */
vmsim_status_t replay_touch(const struct event_context *context, const struct event *event,
                            vmsim_range_t range);

/* Moves the pages present in `from` to the mapped range that starts at `to`, as mremap does. */
vmsim_status_t move_touched_pages(struct space *space, vmsim_range_t from, uint64_t to);

/*
 * Enters a forked space's anonymous pages in its tables. Linux's fork copies those entries, and
 * leaves the pages of files to be faulted in again.
 */
vmsim_status_t enter_inherited_pages(struct space *child);

#endif
