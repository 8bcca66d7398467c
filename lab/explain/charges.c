#include "lab/explain/charges.h"

const enum metric explained_peaks[PEAK_COUNT] = {
    METRIC_PEAK_MAPPINGS, METRIC_PEAK_PAGE_TABLE_BOUND_BYTES, METRIC_PEAK_PAGE_TABLE_BYTES};

struct charging {
    const struct replay_space *space;
    const struct owners *owners;
    struct ledger *ledger;
    uint64_t charged;
    bool out_of_memory;
};

uint64_t peak_candidate(const struct replay_space *space, enum metric metric)
{
    const struct space_stats *stats = &space->stats;
    const uint64_t page_size = core_page_size(space->vm->core);
    if (metric == METRIC_PEAK_MAPPINGS) {
        return space->vm->mappings;
    }
    if (metric == METRIC_PEAK_PAGE_TABLE_BOUND_BYTES) {
        return stats->accessible.tables * page_size;
    }
    return space_stats_peak_table_bytes(stats);
}

/* With no origin the amount is left over, and charge_peak finds it a place. */
static void charge(struct charging *charging, struct origin *origin, uint64_t amount)
{
    if (origin) {
        charging->out_of_memory |= !ledger_charge(charging->ledger, origin, 0, amount);
        charging->charged += amount;
    }
}

static void charge_mappings(struct charging *charging)
{
    const struct vmar *root = charging->space->vm->root;
    for (const struct mapping *mapping = vmar_next_mapping(root, 0); mapping;
         mapping = vmar_next_mapping(root, mapping->child.range.end)) {
        const uint64_t start = mapping->child.range.start;
        struct origin *splitter = range_index_find(&charging->owners->splits, start);
        charge(charging, splitter ? splitter : range_index_find(&charging->owners->blocks, start),
               1);
    }
}

/* The bytes of the tables that a range needs, beyond those of the addresses below `reached`. */
static uint64_t further_table_bytes(const struct arch *arch, vmsim_range_t range, uint64_t reached)
{
    uint64_t tables = 0;
    for (uint32_t level = 1; level < arch->levels; level++) {
        const uint64_t span = bit_u64(arch_entry_shift(arch, level));
        const uint64_t start = max_u64(align_down(range.start, span), align_up(reached, span));
        tables += (align_up(range.end, span) - start) / span;
    }
    return tables * arch_page_size(arch);
}

static void charge_table_bound(struct charging *charging)
{
    const struct space *vm = charging->space->vm;
    const struct range_index *blocks = &charging->owners->blocks;
    uint64_t reached = 0;
    for (const struct mapping *mapping = vmar_next_mapping(vm->root, 0); mapping;
         mapping = vmar_next_mapping(vm->root, mapping->child.range.end)) {
        const vmsim_range_t range = mapping->child.range;
        struct range_cursor cursor;
        for (bool more = mapping->backing.prot != VMSIM_PROT_NONE &&
                         range_index_seek(blocks, range.start, &cursor);
             more && range_at(&cursor).start < range.end;
             more = range_index_next(blocks, &cursor)) {
            const vmsim_range_t part = range_intersect(range, range_at(&cursor));
            charge(charging, item_at(&cursor), further_table_bytes(vm->core->arch, part, reached));
            reached = part.end;
        }
    }
}

/* Linux keeps a table whose pages have gone for as long as anything is mapped in its span. */
static void charge_table(struct charging *charging, vmsim_range_t span)
{
    const struct space *vm = charging->space->vm;
    uint64_t present;
    if (page_table_next(&vm->mmu.tables, span, &present)) {
        span.start = present;
    }
    struct range_cursor cursor;
    if (range_index_seek(&charging->owners->blocks, span.start, &cursor) &&
        range_at(&cursor).start < span.end) {
        charge(charging, item_at(&cursor), core_page_size(vm->core));
    }
}

/* Finds the lowest address, from `*address` up, that has a table of this level. */
static bool next_table(const struct replay_space *space, uint32_t level, uint64_t *address)
{
    const vmsim_range_t rest = {*address, space->vm->root->child.range.end};
    if (!space->stats.kernel_tables) {
        return !range_is_empty(rest) && page_table_next(&space->vm->mmu.tables, rest, address);
    }
    struct range_cursor cursor;
    if (!range_index_seek(&space->mm.tables.spans[level].index, rest.start, &cursor)) {
        return false;
    }
    *address = max_u64(rest.start, range_at(&cursor).start);
    return true;
}

static void charge_tables(struct charging *charging)
{
    const struct arch *arch = charging->space->vm->core->arch;
    for (uint32_t level = 1; level < arch->levels; level++) {
        const uint64_t span = bit_u64(arch_entry_shift(arch, level));
        for (uint64_t address = 0; next_table(charging->space, level, &address); address += span) {
            address = align_down(address, span);
            charge_table(charging, (vmsim_range_t){address, address + span});
        }
    }
}

/* The engine's own tables can peak within a call, as when a remap has both of its ranges. */
static void charge_rest(struct charging *charging, uint64_t amount)
{
    struct origin *nobody = origin_create(UINT64_MAX);
    charging->out_of_memory |= !nobody;
    if (nobody) {
        nobody->shown.call = "none";
        nobody->contents.kind = "[no longer mapped]";
        charge(charging, nobody, amount);
        origin_release(nobody);
    }
}

bool charge_peak(const struct replay_space *space, const struct owners *owners, enum metric metric,
                 struct ledger *ledger)
{
    struct charging charging = {.space = space, .owners = owners, .ledger = ledger};
    if (metric == METRIC_PEAK_MAPPINGS) {
        charge_mappings(&charging);
    } else if (metric == METRIC_PEAK_PAGE_TABLE_BOUND_BYTES) {
        charge_table_bound(&charging);
    } else {
        charge_tables(&charging);
    }
    if (metric == METRIC_PEAK_PAGE_TABLE_BYTES &&
        charging.charged < peak_candidate(space, metric)) {
        charge_rest(&charging, peak_candidate(space, metric) - charging.charged);
    }
    return !charging.out_of_memory;
}
