#include "lab/metrics/table_bound.h"

/* Stands for a neighbour that does not exist. It shares a table with no address. */
#define NO_NEIGHBOUR UINT64_MAX

/* The nearest bytes of the set below and above a range that is not in it. */
struct neighbours {
    uint64_t below;
    uint64_t above;
};

void page_set_init(struct page_set *set, struct core *core)
{
    *set = (struct page_set){.arch = core->arch};
    range_index_init(&set->runs, &core->pool, RANGE_LOOK_UP_ONLY);
}

void page_set_destroy(struct page_set *set)
{
    range_index_clear(&set->runs);
}

bool page_set_has(const struct page_set *set, uint64_t address)
{
    struct range_cursor cursor;
    return range_index_seek(&set->runs, address, &cursor) && range_at(&cursor).start <= address;
}

/* The tables that the range needs and its neighbours do not. */
static uint64_t own_tables(const struct arch *arch, vmsim_range_t range, struct neighbours near)
{
    uint64_t tables = 0;
    for (uint32_t level = 1; level < arch->levels; level++) {
        const uint32_t shift = arch_entry_shift(arch, level);
        uint64_t first = range.start >> shift;
        uint64_t end = ((range.end - 1) >> shift) + 1;
        first += near.below >> shift == first;
        end -= near.above >> shift == end - 1;
        tables += end - min_u64(first, end);
    }
    return tables;
}

static uint64_t byte_before(const struct page_set *set, const struct range_cursor *cursor)
{
    vmsim_range_t run;
    void *item;
    return range_index_peek_back(&set->runs, cursor, &run, &item) ? run.end - 1 : NO_NEIGHBOUR;
}

/* Removes a range from the run at the cursor. */
static bool cut_run(struct page_set *set, struct range_cursor *cursor, vmsim_range_t cut)
{
    const vmsim_range_t run = range_at(cursor);
    struct neighbours near = {run.start < cut.start ? cut.start - 1 : byte_before(set, cursor),
                              cut.end};
    if (cut.end == run.end) {
        const bool has_next = range_index_next(&set->runs, cursor);
        near.above = has_next ? range_at(cursor).start : NO_NEIGHBOUR;
        range_index_prev(&set->runs, cursor);
    }
    if (!range_index_cut(&set->runs, cursor, cut)) {
        return false;
    }
    set->tables -= own_tables(set->arch, cut, near);
    return true;
}

bool page_set_remove(struct page_set *set, vmsim_range_t range)
{
    struct range_cursor cursor;
    while (!range_is_empty(range) && range_index_seek(&set->runs, range.start, &cursor) &&
           range_at(&cursor).start < range.end) {
        const vmsim_range_t cut = range_intersect(range_at(&cursor), range);
        if (!cut_run(set, &cursor, cut)) {
            return false;
        }
        range.start = cut.end;
    }
    return true;
}

/* Adds a range that is not in the set. The cursor comes from a seek to its start. */
static bool fill(struct page_set *set, struct range_cursor *cursor, vmsim_range_t range,
                 struct neighbours near)
{
    const bool joins_below = near.below != NO_NEIGHBOUR && near.below + 1 == range.start;
    uint64_t end = range.end;
    if (near.above == range.end) {
        end = range_at(cursor).end;
        if (joins_below) {
            range_index_remove(&set->runs, cursor);
            range_index_seek(&set->runs, range.start, cursor);
        } else {
            range_index_resize(&set->runs, cursor, (vmsim_range_t){range.start, end});
        }
    } else if (!joins_below) {
        if (!range_index_reserve(&set->runs, 1)) {
            return false;
        }
        range_index_insert(&set->runs, cursor, range, NULL);
    }
    if (joins_below) {
        range_index_prev(&set->runs, cursor);
        range_index_resize(&set->runs, cursor, (vmsim_range_t){range_at(cursor).start, end});
    }
    set->tables += own_tables(set->arch, range, near);
    return true;
}

bool page_set_add(struct page_set *set, vmsim_range_t range)
{
    while (!range_is_empty(range)) {
        struct range_cursor cursor;
        const bool has_next = range_index_seek(&set->runs, range.start, &cursor);
        const uint64_t above = has_next ? range_at(&cursor).start : NO_NEIGHBOUR;
        if (above <= range.start) {
            range.start = range_at(&cursor).end;
            continue;
        }
        const vmsim_range_t missing = {range.start, min_u64(above, range.end)};
        if (!fill(set, &cursor, missing, (struct neighbours){byte_before(set, &cursor), above})) {
            return false;
        }
        range.start = missing.end;
    }
    return true;
}

bool page_set_add_all(struct page_set *set, const struct page_set *other)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&other->runs, 0, &cursor); more;
         more = range_index_next(&other->runs, &cursor)) {
        if (!page_set_add(set, range_at(&cursor))) {
            return false;
        }
    }
    return true;
}
