/* Pages and translations that follow a mapping to another address or space, without a fault. */
#ifndef VMAR_CARRY_PAGES_H
#define VMAR_CARRY_PAGES_H

#include "vmar/space_state.h"

/*
 * Moves the private pages and the translations of `from` to the range that starts at `to`, as
 * mremap does. That range must be mapped, show the same memory, and have no pages yet. A page that
 * a fork shares stays shared, and one in swap stays there.
 */
vmsim_status_t space_move_pages(struct space *space, vmsim_range_t from, uint64_t to);

/*
 * Gives a forked space its parent's translations in each mapping that has private pages. As in
 * Linux, the other mappings are left to be faulted in again.
 */
vmsim_status_t space_inherit_entries(struct space *child, const struct space *parent);

#endif
