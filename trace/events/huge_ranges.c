#include "trace/events/huge_ranges.h"

#include "trace/events/linux_calls.h"
#include "trace/events/range_marks.h"

const struct call *huge_ranges_round(const struct huge_ranges *huge, const struct call *call,
                                     struct call *rounded)
{
    if (call->error != CALL_SUCCEEDED || !range_set_has(&huge->ranges, call->address)) {
        return call;
    }
    *rounded = *call;
    rounded->length = align_up(call->length, huge->page_size);
    rounded->new_length = align_up(call->new_length, huge->page_size);
    const bool fits =
        range_contains((vmsim_range_t){0, RANGE_LIMIT}, call_argument_range(rounded)) &&
        range_contains((vmsim_range_t){0, RANGE_LIMIT}, call_result_range(rounded));
    return fits ? rounded : call;
}

bool huge_ranges_follow(struct huge_ranges *huge, const struct call *call)
{
    const bool maps_huge_pages =
        returns_mapping(call->kind) && (call->content.flags & CONTENT_HUGETLB);
    if (call->error != CALL_SUCCEEDED || (huge->page_size == 0 && !maps_huge_pages)) {
        return true;
    }
    if (maps_huge_pages) {
        const uint64_t size =
            bit_u64(call->align_log2 ? call->align_log2 : DEFAULT_HUGE_PAGE_SHIFT);
        huge->page_size = huge->page_size ? min_u64(huge->page_size, size) : size;
    }
    if (call->kind == CALL_MREMAP) {
        return range_marks_follow_mremap(&huge->ranges, call);
    }
    if (returns_mapping(call->kind)) {
        return range_marks_set(&huge->ranges, call_result_range(call), maps_huge_pages);
    }
    return call->kind != CALL_MUNMAP || range_set_remove(&huge->ranges, call_argument_range(call));
}

bool huge_ranges_inherit(struct huge_ranges *child, const struct huge_ranges *parent)
{
    child->page_size = parent->page_size;
    return range_set_add_all(&child->ranges, &parent->ranges);
}
