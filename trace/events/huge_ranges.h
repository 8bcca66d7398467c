/* The recorded addresses that are hugetlb memory, on which mremap counts in whole huge pages. */
#ifndef TRACE_EVENTS_HUGE_RANGES_H
#define TRACE_EVENTS_HUGE_RANGES_H

#include "base/range/range_set.h"
#include "trace/events/call.h"

struct huge_ranges {
    struct range_set ranges;
    uint64_t page_size; /* the smallest that the space has used, or 0 */
};

/* A mremap as the kernel carried it out: `call` itself, or `*rounded` with its lengths rounded. */
const struct call *huge_ranges_round(const struct huge_ranges *huge, const struct call *call,
                                     struct call *rounded);

/* These return false if memory is short. Call the first for every memory call, once rounded. */
bool huge_ranges_follow(struct huge_ranges *huge, const struct call *call);
bool huge_ranges_inherit(struct huge_ranges *child, const struct huge_ranges *parent);

#endif
