#include "base/range/range_set.h"

#include "base/arith.h"

void range_set_init(struct range_set *set, struct pool *pool)
{
    range_index_init(&set->index, pool, RANGE_LOOK_UP_ONLY);
    set->out_of_memory = false;
}

static void insert(struct range_set *set, vmsim_range_t range)
{
    if (!range_is_empty(range) && !range_index_add(&set->index, range, set)) {
        set->out_of_memory = true;
    }
}

/* Takes out every member that overlaps or touches `range`. Returns the span of them and it. */
static vmsim_range_t take_neighbours(struct range_set *set, vmsim_range_t range)
{
    const uint64_t before = range.start > 0 ? range.start - 1 : 0;
    vmsim_range_t span = range;
    struct range_cursor cursor;
    while (range_index_seek(&set->index, before, &cursor) && range_at(&cursor).start <= range.end) {
        span.start = min_u64(span.start, range_at(&cursor).start);
        span.end = max_u64(span.end, range_at(&cursor).end);
        range_index_remove(&set->index, &cursor);
    }
    return span;
}

void range_set_add(struct range_set *set, vmsim_range_t range)
{
    if (!range_is_empty(range)) {
        insert(set, take_neighbours(set, range));
    }
}

void range_set_remove(struct range_set *set, vmsim_range_t range)
{
    if (!range_is_empty(range)) {
        const vmsim_range_t span = take_neighbours(set, range);
        insert(set, (vmsim_range_t){span.start, range.start});
        insert(set, (vmsim_range_t){range.end, span.end});
    }
}

bool range_set_leading(const struct range_set *set, vmsim_range_t range, vmsim_range_t *part)
{
    struct range_cursor cursor;
    *part = range;
    if (!range_index_seek(&set->index, range.start, &cursor)) {
        return false;
    }
    const vmsim_range_t member = range_at(&cursor);
    const bool inside = member.start <= range.start;
    part->end = min_u64(range.end, inside ? member.end : member.start);
    return inside;
}
