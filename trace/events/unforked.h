/*
 * The recorded addresses that a fork leaves out of the child, because of MADV_DONTFORK. The child
 * must forget their blocks, or a later event on one could reach whatever has taken its place.
 */
#ifndef TRACE_EVENTS_UNFORKED_H
#define TRACE_EVENTS_UNFORKED_H

#include "base/range/range_set.h"
#include "trace/events/call.h"
#include "trace/events/recorded_map.h"

/* These return false if memory is short. Call the first for every memory call. */
bool unforked_follow(struct range_set *unforked, const struct call *call);
bool unforked_drop(const struct range_set *unforked, struct recorded_map *child);

#endif
