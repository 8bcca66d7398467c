#include "lab/metrics/table_bound.h"

void table_bound_init(struct table_bound *bound, const struct space *space)
{
    *bound = (struct table_bound){.space = space};
    range_set_init(&bound->ranges, &space->core->pool);
}

void table_bound_destroy(struct table_bound *bound)
{
    range_set_clear(&bound->ranges);
}

bool table_bound_copy(struct table_bound *bound, const struct table_bound *original)
{
    bound->tables = original->tables;
    bound->is_exact = original->is_exact;
    return range_set_add_all(&bound->ranges, &original->ranges);
}

bool table_bound_expect_regions(struct table_bound *bound)
{
    const struct vmar *root = bound->space->root;
    range_set_clear(&bound->ranges);
    bound->is_exact = true;
    for (const struct mapping *mapping = vmar_next_mapping(root, 0); mapping;
         mapping = vmar_next_mapping(root, mapping->child.range.end)) {
        if (mapping->backing.prot != VMSIM_PROT_NONE) {
            range_set_add(&bound->ranges, mapping->child.range);
        }
    }
    return !bound->ranges.out_of_memory;
}

/* The tables that the changed range needs, less those that it shares with its neighbours. */
static uint64_t unshared_tables(const struct arch *arch, const struct range_change *change)
{
    uint64_t tables = 0;
    for (uint32_t level = 1; level < arch->levels; level++) {
        const uint32_t shift = arch_entry_shift(arch, level);
        uint64_t first = change->range.start >> shift;
        uint64_t end = ((change->range.end - 1) >> shift) + 1;
        first += change->below >> shift == first;
        end -= change->above >> shift == end - 1;
        tables += end - min_u64(first, end);
    }
    return tables;
}

static vmsim_range_t whole_spans(const struct arch *arch, vmsim_range_t range)
{
    const uint64_t span = arch_table_span(arch);
    return (vmsim_range_t){align_down(range.start, span), align_up(range.end, span)};
}

bool table_bound_add(struct table_bound *bound, vmsim_range_t range)
{
    const struct arch *arch = bound->space->core->arch;
    vmsim_range_t gained = bound->is_exact ? range : whole_spans(arch, range);
    for (struct range_change change; range_set_add_next(&bound->ranges, &gained, &change);) {
        bound->tables += unshared_tables(arch, &change);
    }
    return !bound->ranges.out_of_memory;
}

static bool span_is_accessible(const struct space *space, uint64_t start)
{
    const struct range_index *mappings = &space->root->children;
    const uint64_t end = start + arch_table_span(space->core->arch);
    struct range_cursor cursor;
    for (bool more = range_index_seek(mappings, start, &cursor);
         more && range_at(&cursor).start < end; more = range_index_next(mappings, &cursor)) {
        if (as_mapping(item_at(&cursor))->backing.prot != VMSIM_PROT_NONE) {
            return true;
        }
    }
    return false;
}

/* The first and last spans stay in the set if another mapping still needs them. */
static vmsim_range_t lost_spans(const struct space *space, vmsim_range_t range)
{
    const struct arch *arch = space->core->arch;
    vmsim_range_t lost = whole_spans(arch, range);
    const uint64_t last = lost.end - arch_table_span(arch);
    if (last > lost.start && lost.end > range.end && span_is_accessible(space, last)) {
        lost.end = last;
    }
    if (span_is_accessible(space, lost.start)) {
        lost.start += arch_table_span(arch);
    }
    return lost;
}

bool table_bound_remove(struct table_bound *bound, vmsim_range_t range)
{
    const struct arch *arch = bound->space->core->arch;
    vmsim_range_t lost = bound->is_exact ? range : lost_spans(bound->space, range);
    for (struct range_change change; range_set_remove_next(&bound->ranges, &lost, &change);) {
        bound->tables -= unshared_tables(arch, &change);
    }
    return !bound->ranges.out_of_memory;
}
