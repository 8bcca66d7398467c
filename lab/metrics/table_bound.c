#include "lab/metrics/table_bound.h"

enum { FEWEST_WITNESSES = 64, MOST_WITNESSES = 1 << 16 };

void table_bound_init(struct table_bound *bound, const struct space *space)
{
    *bound = (struct table_bound){.space = space};
    range_set_init(&bound->ranges, &space->core->pool);
}

static void drop_witnesses(struct table_bound *bound)
{
    pool_free(&bound->space->core->pool, bound->witnesses,
              bound->witness_count * sizeof *bound->witnesses);
    bound->witnesses = NULL;
    bound->witness_count = 0;
}

void table_bound_destroy(struct table_bound *bound)
{
    drop_witnesses(bound);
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
    drop_witnesses(bound);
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

/* Keeps the cache about as large as the set. It starts empty again. False if memory is short. */
static bool grow_witnesses(struct table_bound *bound)
{
    const uint64_t wanted = min_u64(min_u64(bound->tables, bound->space->mappings), MOST_WITNESSES);
    if (bound->is_exact || wanted < FEWEST_WITNESSES || wanted <= bound->witness_count) {
        return true;
    }
    const uint64_t count = bit_u64(highest_bit(wanted - 1) + 1);
    drop_witnesses(bound);
    bound->witnesses = pool_alloc(&bound->space->core->pool, count * sizeof *bound->witnesses);
    bound->witness_count = bound->witnesses ? count : 0;
    return bound->witnesses != NULL;
}

static uint32_t span_shift(const struct table_bound *bound)
{
    return arch_entry_shift(bound->space->core->arch, 1);
}

static uint64_t *witness_slot(const struct table_bound *bound, uint64_t address)
{
    return &bound->witnesses[address >> span_shift(bound) & (bound->witness_count - 1)];
}

/* The witness of the span that holds the address, or 0. */
static inline uint64_t witness_of(const struct table_bound *bound, uint64_t address)
{
    const uint64_t witness = bound->witnesses ? *witness_slot(bound, address) : 0;
    return (witness ^ address) >> span_shift(bound) == 0 ? witness : 0;
}

static void set_witness(struct table_bound *bound, uint64_t address)
{
    if (bound->witnesses) {
        *witness_slot(bound, address) = address;
    }
}

static void clear_witnesses(struct table_bound *bound, vmsim_range_t spans)
{
    const uint64_t count = min_u64(range_size(spans) >> span_shift(bound), bound->witness_count);
    for (uint64_t i = 0; i < count; i++) {
        *witness_slot(bound, spans.start + (i << span_shift(bound))) = 0;
    }
}

static bool is_within_one_span(const struct table_bound *bound, vmsim_range_t range)
{
    return (range.start ^ (range.end - 1)) >> span_shift(bound) == 0;
}

bool table_bound_add(struct table_bound *bound, vmsim_range_t range)
{
    if (witness_of(bound, range.start) != 0 && is_within_one_span(bound, range)) {
        return true;
    }
    const struct arch *arch = bound->space->core->arch;
    vmsim_range_t gained = bound->is_exact ? range : whole_spans(arch, range);
    for (struct range_change change; range_set_add_next(&bound->ranges, &gained, &change);) {
        bound->tables += unshared_tables(arch, &change);
    }
    set_witness(bound, range.start);
    return grow_witnesses(bound) && !bound->ranges.out_of_memory;
}

/* Whether the span at `start` is still accessible, now that `removed` is not. */
static bool span_is_accessible(struct table_bound *bound, uint64_t start, vmsim_range_t removed)
{
    const uint64_t witness = witness_of(bound, start);
    if (witness != 0 && (witness < removed.start || witness >= removed.end)) {
        return true;
    }
    const struct range_index *mappings = &bound->space->root->children;
    const uint64_t end = start + bit_u64(span_shift(bound));
    struct range_cursor cursor;
    for (bool more = range_index_seek(mappings, start, &cursor);
         more && range_at(&cursor).start < end; more = range_index_next(mappings, &cursor)) {
        if (as_mapping(item_at(&cursor))->backing.prot != VMSIM_PROT_NONE) {
            set_witness(bound, max_u64(range_at(&cursor).start, start));
            return true;
        }
    }
    return false;
}

/* The first and last spans stay in the set if another mapping still needs them. */
static vmsim_range_t lost_spans(struct table_bound *bound, vmsim_range_t range)
{
    const struct arch *arch = bound->space->core->arch;
    vmsim_range_t lost = whole_spans(arch, range);
    const uint64_t last = lost.end - arch_table_span(arch);
    if (last > lost.start && lost.end > range.end && span_is_accessible(bound, last, range)) {
        lost.end = last;
    }
    if (span_is_accessible(bound, lost.start, range)) {
        lost.start += arch_table_span(arch);
    }
    return lost;
}

bool table_bound_remove(struct table_bound *bound, vmsim_range_t range)
{
    const struct arch *arch = bound->space->core->arch;
    vmsim_range_t lost = bound->is_exact ? range : lost_spans(bound, range);
    for (struct range_change change;
         !range_is_empty(lost) && range_set_remove_next(&bound->ranges, &lost, &change);) {
        bound->tables -= unshared_tables(arch, &change);
        clear_witnesses(bound, change.range);
    }
    return !bound->ranges.out_of_memory;
}
