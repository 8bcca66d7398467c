#include "lab/linux/tables.h"

#include <assert.h>

void tables_init(struct kernel_tables *tables, struct core *core)
{
    assert(core->arch->levels <= MAX_TABLE_LEVELS);
    *tables = (struct kernel_tables){.arch = core->arch};
    for (uint32_t level = 1; level < core->arch->levels; level++) {
        range_set_init(&tables->spans[level], &core->pool);
    }
}

void tables_destroy(struct kernel_tables *tables)
{
    for (uint32_t level = 1; level < tables->arch->levels; level++) {
        range_set_clear(&tables->spans[level]);
    }
}

static uint64_t span_of(const struct kernel_tables *tables, uint32_t level)
{
    return bit_u64(arch_entry_shift(tables->arch, level));
}

static vmsim_range_t spans_meeting(vmsim_range_t range, uint64_t span)
{
    return (vmsim_range_t){align_down(range.start, span), align_up(range.end, span)};
}

/* It is empty if no whole span lies in the range. */
static vmsim_range_t spans_within(vmsim_range_t range, uint64_t span)
{
    const uint64_t start = align_up(range.start, span);
    return (vmsim_range_t){start, max_u64(start, align_down(range.end, span))};
}

bool tables_fill(struct kernel_tables *tables, vmsim_range_t range, uint32_t level)
{
    if (range_is_empty(range) || range_contains(tables->recent, range)) {
        return true;
    }
    for (uint32_t at = level; at < tables->arch->levels; at++) {
        struct range_set *set = &tables->spans[at];
        vmsim_range_t rest = spans_meeting(range, span_of(tables, at));
        const uint64_t before = tables->count;
        for (struct range_change change; range_set_add_next(set, &rest, &change);) {
            tables->count += range_size(change.range) / span_of(tables, at);
        }
        if (set->out_of_memory) {
            return false;
        }
        /* A table that was there already has all those above it. */
        if (tables->count == before) {
            break;
        }
    }
    if (level == 1) {
        tables->recent = spans_meeting(range, span_of(tables, 1));
    }
    return true;
}

static bool free_within(struct kernel_tables *tables, vmsim_range_t range, uint32_t level)
{
    struct range_set *set = &tables->spans[level];
    vmsim_range_t rest = spans_within(range, span_of(tables, level));
    for (struct range_change change; range_set_remove_next(set, &rest, &change);) {
        tables->count -= range_size(change.range) / span_of(tables, level);
        tables->recent = (vmsim_range_t){0, 0};
    }
    return !set->out_of_memory;
}

bool tables_free_gap(struct kernel_tables *tables, vmsim_range_t gap)
{
    bool ok = true;
    for (uint32_t level = 1; ok && level < tables->arch->levels; level++) {
        ok = free_within(tables, gap, level);
    }
    return ok;
}

bool tables_reclaim(struct kernel_tables *tables, vmsim_range_t range)
{
    return free_within(tables, range, 1);
}

/*
 * For each part of `range` that has tables of `level` in `source`, fills the same part, moved by
 * `shift`, from `new_level` up. A downward shift is its two's complement.
 */
static bool fill_like(struct kernel_tables *tables, const struct range_set *source,
                      vmsim_range_t range, uint64_t shift, uint32_t new_level)
{
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range); range.start = part.end) {
        ok = !range_set_leading(source, range, &part) ||
             tables_fill(tables, (vmsim_range_t){part.start + shift, part.end + shift}, new_level);
    }
    return ok;
}

bool tables_inherit(struct kernel_tables *child, const struct kernel_tables *parent,
                    vmsim_range_t range)
{
    bool ok = true;
    for (uint32_t level = 1; ok && level < child->arch->levels; level++) {
        ok = fill_like(child, &parent->spans[level], range, 0, level);
    }
    return ok;
}

/*
 * Linux walks the old range from the top level down. It builds the new range's table of one level
 * on finding that the old range has a table of the level below, and it hands over a table of the
 * two lowest levels whole if both ranges cover its span.
 */
bool tables_move(struct kernel_tables *tables, vmsim_range_t from, uint64_t to)
{
    enum { HIGHEST_MOVED_LEVEL = 2 };
    const uint64_t shift = to - from.start;
    const uint32_t levels = tables->arch->levels;
    bool ok = fill_like(tables, &tables->spans[1], from, shift, 1);
    if (ok && levels > HIGHEST_MOVED_LEVEL + 1) {
        ok = fill_like(tables, &tables->spans[HIGHEST_MOVED_LEVEL], from, shift,
                       HIGHEST_MOVED_LEVEL + 1);
    }
    for (uint32_t level = 1; ok && level <= HIGHEST_MOVED_LEVEL && level < levels; level++) {
        const uint64_t span = span_of(tables, level);
        if (is_aligned(shift, span)) {
            ok = fill_like(tables, &tables->spans[level], spans_within(from, span), shift, level) &&
                 free_within(tables, from, level);
        }
    }
    return ok;
}
