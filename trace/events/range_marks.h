/* A set of recorded addresses whose mappings have some mark, which must follow their memory. */
#ifndef TRACE_EVENTS_RANGE_MARKS_H
#define TRACE_EVENTS_RANGE_MARKS_H

#include "base/range/range_set.h"
#include "trace/events/call.h"

/* These return false if memory is short. */
bool range_marks_set(struct range_set *marks, vmsim_range_t range, bool is_marked);

/* The mark moves with the memory, and covers what that gains. The old range keeps it too. */
bool range_marks_follow_mremap(struct range_set *marks, const struct call *call);

#endif
