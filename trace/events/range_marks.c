#include "trace/events/range_marks.h"

bool range_marks_set(struct range_set *marks, vmsim_range_t range, bool is_marked)
{
    return is_marked ? range_set_add(marks, range) : range_set_remove(marks, range);
}

bool range_marks_follow_mremap(struct range_set *marks, const struct call *call)
{
    const vmsim_range_t target = call_result_range(call);
    vmsim_range_t rest = call_argument_range(call);
    if (target.start == rest.start) {
        return range_marks_set(marks, (vmsim_range_t){min_u64(rest.end, target.end), target.end},
                               range_set_has(marks, rest.end - 1));
    }
    bool ok = range_marks_set(marks, target, range_set_has(marks, rest.start));
    rest.end = rest.start + min_u64(call->length, call->new_length);
    for (vmsim_range_t part; ok && !range_is_empty(rest); rest.start = part.end) {
        const bool inside = range_set_leading(marks, rest, &part);
        const uint64_t start = target.start + (part.start - call->address);
        ok = range_marks_set(marks, (vmsim_range_t){start, start + range_size(part)}, inside);
    }
    return ok;
}
