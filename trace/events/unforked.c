#include "trace/events/unforked.h"

/* The advice moves with the memory, and covers what that gains. */
static bool follow_mremap(struct range_set *unforked, const struct call *call)
{
    const vmsim_range_t target = call_result_range(call);
    vmsim_range_t rest = call_argument_range(call);
    const bool grown_is_unforked = range_set_has(unforked, rest.start);
    if (target.start == rest.start) {
        return !grown_is_unforked || range_set_add(unforked, target);
    }
    bool ok = (grown_is_unforked ? range_set_add : range_set_remove)(unforked, target);
    rest.end = rest.start + min_u64(call->length, call->new_length);
    for (vmsim_range_t part; ok && !range_is_empty(rest); rest.start = part.end) {
        const bool inside = range_set_leading(unforked, rest, &part);
        const uint64_t start = target.start + (part.start - call->address);
        ok = (inside ? range_set_add : range_set_remove)(
            unforked, (vmsim_range_t){start, start + range_size(part)});
    }
    return ok;
}

/*
 * Unmapped addresses may stay in the set, since only what is mapped is dropped. They leave it when
 * they are mapped again; munmap takes them out too, so that the set stays as small as the map.
 */
bool unforked_follow(struct range_set *unforked, const struct call *call)
{
    const bool advised = call->kind == CALL_MADVISE && call->error != CALL_DENIED;
    if (advised && call->content.advice == ADVICE_DONTFORK) {
        return range_set_add(unforked, call_argument_range(call));
    }
    if (unforked->index.count == 0 || (call->error != CALL_SUCCEEDED && !advised)) {
        return true;
    }
    if (call->kind == CALL_MREMAP) {
        return follow_mremap(unforked, call);
    }
    if (returns_mapping(call->kind)) {
        return (call->content.flags & CONTENT_GROWTH) ||
               range_set_remove(unforked, call_result_range(call));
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
