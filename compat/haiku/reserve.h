/*
 * Reserved ranges. Each is a mapping, with no access, of one empty object that all of them share,
 * so the VMAR tree is their only record. An area that is mapped over part of one splits it, and the
 * offset of a remnant says how far below it the range began.
 */
#ifndef COMPAT_HAIKU_RESERVE_H
#define COMPAT_HAIKU_RESERVE_H

#include "compat/haiku/space.h"

bool is_reserved(const vmsim_map_entry_t *mapping);

status_t reserve_range(const struct team *team, struct address_spec where, uint64_t size,
                       uint64_t *address);

/* Frees the reserved ranges that lie wholly within the given one. */
void unreserve_range(const struct team *team, vmsim_range_t range);

/* As space_place, but may use a reserved range: for an exact address, or as a last resort. */
status_t place_with_reserves(const struct team *team, struct address_spec where,
                             const struct view *view, uint64_t *address);

/* Unmaps an area's tail. A reserved range that follows it takes back what was once its own. */
void return_to_reserve(const struct team *team, vmsim_range_t tail);

#endif
