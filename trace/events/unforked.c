#include "trace/events/unforked.h"

#include "trace/events/range_marks.h"

/*
 * Unmapped addresses may stay in the set, since only what is mapped is dropped. They leave it when
 * they are mapped again; munmap takes them out too, so that the set stays as small as the map.
 */
bool unforked_follow(struct range_set *unforked, const struct call *call)
{
    const bool advised =
        call->kind == CALL_MADVISE && call->error != CALL_DENIED && call->error != CALL_UNUSED;
    if (advised && call->content.advice == ADVICE_DONTFORK) {
        return range_set_add(unforked, call_argument_range(call));
    }
    if (unforked->index.count == 0 || (call->error != CALL_SUCCEEDED && !advised)) {
        return true;
    }
    if (call->kind == CALL_MREMAP) {
        return range_marks_follow_mremap(unforked, call);
    }
    if (returns_mapping(call->kind)) {
        const vmsim_range_t range = call_result_range(call);
        return range_marks_set(unforked, range,
                               (call->content.flags & CONTENT_GROWTH) &&
                                   range_set_has(unforked, range.end));
    }
    const bool clears =
        call->kind == CALL_MUNMAP || (advised && call->content.advice == ADVICE_DOFORK);
    return !clears || range_set_remove(unforked, call_argument_range(call));
}

bool unforked_drop(const struct range_set *unforked, struct recorded_map *child)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&unforked->index, 0, &cursor); more;
         more = range_index_next(&unforked->index, &cursor)) {
        for (struct recorded_range part; recorded_map_first(child, range_at(&cursor), &part);) {
            if (!recorded_map_unmap(child, part.range)) {
                return false;
            }
        }
    }
    return true;
}
