/*
 * Finds the writes to pages that a fork has left copy-on-write.
 *
 * Such a page is present and readable, so a fault on it is a write. A write with no fault event,
 * such as the kernel's own in read(2), shows only in that the page is no longer shared. That is
 * then true of the writer's copy and of the original alike, so the write is given to whichever
 * space is searched first. The count of copies is the same either way.
 */
#ifndef LIVE_COW_H
#define LIVE_COW_H

#include "live/state.h"

static inline struct traced_space *relative_at(struct link *link)
{
    return CONTAINER_OF(link, struct traced_space, relatives);
}

/* Makes the child a relative of its parent. Its marks must show the pages that it inherited. */
void cow_fork(struct traced_space *child, struct traced_space *parent);

/* Follows a mremap that has moved `from` to `to`. The marks must have moved already. */
void cow_move(struct traced_space *space, vmsim_range_t from, vmsim_range_t to);

/* Whether a page in the range may still be shared with a live relative. */
bool cow_may_be_shared(const struct traced_space *space, vmsim_range_t range);

/* Writes a touch for each of the pages that has not been written since the last fork. */
void cow_write(const struct tracee *task, vmsim_range_t pages);

/* Writes a touch for each page in the range that a write with no event has copied. */
void cow_search(const struct tracee *task, vmsim_range_t range);

#endif
