#include "base/range/range_set.h"

#include "base/arith.h"

void range_set_init(struct range_set *set, struct pool *pool)
{
    range_index_init(&set->index, pool, RANGE_LOOK_UP_ONLY);
    set->out_of_memory = false;
}

void range_set_clear(struct range_set *set)
{
    range_index_clear(&set->index);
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

bool range_set_has(const struct range_set *set, uint64_t address)
{
    struct range_cursor cursor;
    return range_index_seek(&set->index, address, &cursor) && range_at(&cursor).start <= address;
}

static uint64_t last_byte_before(const struct range_set *set, const struct range_cursor *cursor)
{
    vmsim_range_t member;
    void *item;
    return range_index_peek_back(&set->index, cursor, &member, &item) ? member.end - 1
                                                                      : RANGE_SET_NO_NEIGHBOUR;
}

/*
 * Adds a range that is wholly outside the set, joining it to the members that it touches. The
 * cursor comes from a seek to its start. False if memory is short.
 */
static bool fill_gap(struct range_index *index, struct range_cursor *cursor,
                     const struct range_change *change)
{
    const vmsim_range_t range = change->range;
    const bool joins_below =
        change->below != RANGE_SET_NO_NEIGHBOUR && change->below + 1 == range.start;
    const bool joins_above = change->above == range.end;
    const uint64_t end = joins_above ? range_at(cursor).end : range.end;
    if (joins_below) {
        if (joins_above) {
            range_index_remove(index, cursor);
            range_index_seek(index, range.start, cursor);
        }
        range_index_prev(index, cursor);
        range_index_resize(index, cursor, (vmsim_range_t){range_at(cursor).start, end});
    } else if (joins_above) {
        range_index_resize(index, cursor, (vmsim_range_t){range.start, end});
    } else if (range_index_reserve(index, 1)) {
        range_index_insert(index, cursor, range, NULL);
    } else {
        return false;
    }
    return true;
}

bool range_set_add_next(struct range_set *set, vmsim_range_t *rest, struct range_change *change)
{
    while (!range_is_empty(*rest)) {
        struct range_cursor cursor;
        const bool has_next = range_index_seek(&set->index, rest->start, &cursor);
        const uint64_t above = has_next ? range_at(&cursor).start : RANGE_SET_NO_NEIGHBOUR;
        if (above <= rest->start) {
            rest->start = range_at(&cursor).end;
            continue;
        }
        *change = (struct range_change){
            {rest->start, min_u64(above, rest->end)}, last_byte_before(set, &cursor), above};
        rest->start = change->range.end;
        set->out_of_memory |= !fill_gap(&set->index, &cursor, change);
        return !set->out_of_memory;
    }
    return false;
}

bool range_set_remove_next(struct range_set *set, vmsim_range_t *rest, struct range_change *change)
{
    struct range_cursor cursor;
    if (range_is_empty(*rest) || !range_index_seek(&set->index, rest->start, &cursor) ||
        range_at(&cursor).start >= rest->end) {
        return false;
    }
    const vmsim_range_t member = range_at(&cursor);
    const vmsim_range_t cut = range_intersect(member, *rest);
    *change = (struct range_change){
        cut, member.start < cut.start ? cut.start - 1 : last_byte_before(set, &cursor), cut.end};
    if (cut.end == member.end) {
        const bool has_next = range_index_next(&set->index, &cursor);
        change->above = has_next ? range_at(&cursor).start : RANGE_SET_NO_NEIGHBOUR;
        range_index_prev(&set->index, &cursor);
    }
    rest->start = cut.end;
    set->out_of_memory |= !range_index_cut(&set->index, &cursor, cut);
    return !set->out_of_memory;
}

bool range_set_add(struct range_set *set, vmsim_range_t range)
{
    for (struct range_change change; range_set_add_next(set, &range, &change);) {
    }
    return !set->out_of_memory;
}

bool range_set_remove(struct range_set *set, vmsim_range_t range)
{
    for (struct range_change change; range_set_remove_next(set, &range, &change);) {
    }
    return !set->out_of_memory;
}

bool range_set_add_all(struct range_set *set, const struct range_set *other)
{
    struct range_cursor cursor;
    bool more = range_index_seek(&other->index, 0, &cursor);
    while (more && range_set_add(set, range_at(&cursor))) {
        more = range_index_next(&other->index, &cursor);
    }
    return !set->out_of_memory;
}
