/* Touches and accesses: what fills the real page tables and feeds the TLB model. */
#ifndef LAB_REPLAY_TOUCH_H
#define LAB_REPLAY_TOUCH_H

#include "lab/replay/place_block.h"

/* Every page that the extent reaches into, as far as its block has them. */
vmsim_range_t touched_range(const struct replay_space *space, const struct extent *extent);

/* `range` is the event's touched_range. */
vmsim_status_t replay_touch(const struct event_context *context, const struct event *event,
                            vmsim_range_t range);

/*
 * Touches at `to` the pages that are in the tables at `from`, as a moving mremap carries them
 * along.
 */
vmsim_status_t touch_again(struct space *space, vmsim_range_t from, uint64_t to);

/*
 * Linux's fork copies the entries of anonymous memory, and leaves those of files to be faulted in.
 */
vmsim_status_t touch_inherited(struct space *child);

#endif
