#include "lab/metrics/space_stats.h"

void space_stats_init(struct space_stats *stats, const struct space *space)
{
    *stats = (struct space_stats){.space = space, .grown = true, .usual_limit = UINT64_MAX};
    placed_set_init(&stats->placed, space);
    table_bound_init(&stats->accessible, space);
    code_reach_init(&stats->code, &space->core->pool);
}

void space_stats_destroy(struct space_stats *stats)
{
    placed_set_destroy(&stats->placed);
    table_bound_destroy(&stats->accessible);
    code_reach_destroy(&stats->code);
}

bool space_stats_copy(struct space_stats *stats, const struct space_stats *original)
{
    stats->usual_limit = original->usual_limit;
    stats->used_bytes = original->used_bytes;
    stats->low_used_bytes = original->low_used_bytes;
    return placed_set_copy(&stats->placed, &original->placed) &&
           table_bound_copy(&stats->accessible, &original->accessible) &&
           code_reach_copy(&stats->code, &original->code);
}

bool space_stats_expect_regions(struct space_stats *stats)
{
    return placed_set_expect_regions(&stats->placed) &&
           table_bound_expect_regions(&stats->accessible);
}

static vmsim_range_t low_placement_range(const struct space_stats *stats)
{
    return range_intersect(stats->space->placement_range,
                           (vmsim_range_t){LOW_MEMORY_START, LOW_MEMORY_END});
}

bool space_stats_mapped(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot,
                        bool placed)
{
    stats->grown = true;
    stats->used_bytes += range_size(range_intersect(range, stats->space->placement_range));
    stats->low_used_bytes += range_size(range_intersect(range, low_placement_range(stats)));
    return placed_set_mapped(&stats->placed, range, placed) &&
           (prot == VMSIM_PROT_NONE || table_bound_add(&stats->accessible, range)) &&
           (!(prot & VMSIM_PROT_EXECUTE) || code_reach_add(&stats->code, range, &stats->placed));
}

bool space_stats_unmapped(struct space_stats *stats, vmsim_range_t range)
{
    stats->used_bytes -= range_size(range_intersect(range, stats->space->placement_range));
    stats->low_used_bytes -= range_size(range_intersect(range, low_placement_range(stats)));
    return placed_set_unmapped(&stats->placed, range) &&
           table_bound_remove(&stats->accessible, range) && code_reach_remove(&stats->code, range);
}

bool space_stats_protected(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot)
{
    if (!(prot & VMSIM_PROT_EXECUTE ? code_reach_add(&stats->code, range, &stats->placed)
                                    : code_reach_remove(&stats->code, range))) {
        return false;
    }
    return prot == VMSIM_PROT_NONE ? table_bound_remove(&stats->accessible, range)
                                   : table_bound_add(&stats->accessible, range);
}

uint64_t space_stats_low_free_bytes(const struct space_stats *stats)
{
    return range_size(low_placement_range(stats)) - stats->low_used_bytes;
}

/* Few mappings lie above the limit, so they are what is walked. */
uint64_t space_stats_free_bytes(const struct space_stats *stats, uint64_t limit)
{
    const vmsim_range_t range = stats->space->placement_range;
    const vmsim_range_t above = {max_u64(range.start, min_u64(limit, range.end)), range.end};
    const struct range_index *mappings = &stats->space->root->children;
    uint64_t used = stats->used_bytes;
    struct range_cursor cursor;
    for (bool more = !range_is_empty(above) && range_index_seek(mappings, above.start, &cursor);
         more; more = range_index_next(mappings, &cursor)) {
        used -= range_size(range_intersect(range_at(&cursor), above));
    }
    return above.start - range.start - used;
}

static uint64_t largest_hole(const struct space_stats *stats)
{
    const vmsim_range_t range = stats->space->placement_range;
    return range_index_largest_gap(
        &stats->space->root->children,
        (vmsim_range_t){range.start, min_u64(range.end, stats->usual_limit)});
}

vmsim_sample_t space_stats_sample(const struct space_stats *stats)
{
    const struct space *space = stats->space;
    const uint64_t page_size = core_page_size(space->core);
    return (vmsim_sample_t){
        .mappings = space->mappings,
        .mapped_bytes = space->mapped_bytes,
        .span_bytes = placed_set_span(&stats->placed),
        .largest_hole_bytes = largest_hole(stats),
        .page_table_bound_bytes = stats->accessible.tables * page_size,
        .page_table_bytes =
            (stats->kernel_tables ? *stats->kernel_tables : space->mmu.tables.tables) * page_size,
    };
}

void space_stats_update_peaks(struct space_stats *stats, struct metrics *metrics)
{
    const struct space *space = stats->space;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPINGS], space->mappings);
    raise_peak(&metrics->of[METRIC_PEAK_ACCESSIBLE_BYTES], space->accessible_bytes);
    raise_peak(&metrics->of[METRIC_PEAK_PAGE_TABLE_BOUND_BYTES],
               stats->accessible.tables * core_page_size(space->core));
    /* The value is kept, but only a touch marks this figure as known. */
    struct figure *tables = &metrics->of[METRIC_PEAK_PAGE_TABLE_BYTES];
    tables->whole = max_u64(tables->whole, space_stats_peak_table_bytes(stats));
    if (stats->code.grown) {
        code_reach_update_peaks(&stats->code, metrics);
    }
    /* Only a new mapping can make the figures below worse. */
    if (!stats->grown) {
        return;
    }
    stats->grown = false;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPED_BYTES], space->mapped_bytes);
    stats->peak.placed_bytes = max_u64(stats->peak.placed_bytes, stats->placed.bytes);
    stats->peak.span = max_u64(stats->peak.span, placed_set_span(&stats->placed));
    raise_peak(&metrics->of[METRIC_PEAK_PLACED_BYTES], stats->peak.placed_bytes);
    raise_peak(&metrics->of[METRIC_PEAK_SPAN_BYTES], stats->peak.span);
    struct figure *worst = &metrics->of[METRIC_MIN_LARGEST_HOLE_BYTES];
    const uint64_t hole = largest_hole(stats);
    *worst = whole_figure(worst->known ? min_u64(worst->whole, hole) : hole);
}

void space_stats_keep_widest(const struct space_stats *stats, struct spread *widest)
{
    const struct spread own = stats->peak;
    if (own.span > widest->span ||
        (own.span == widest->span && own.placed_bytes > widest->placed_bytes)) {
        *widest = own;
    }
}

static uint64_t blocks_that_fit(const struct space *space, uint64_t size, uint64_t limit)
{
    vmsim_query_t rest = {size, core_page_size(space->core), space->placement_range.start,
                          min_u64(space->placement_range.end, limit)};
    uint64_t blocks = 0;
    for (vmsim_fit_t fit; range_index_lowest_fit(&space->root->children, &rest, &fit);
         rest.low = fit.gap.end) {
        blocks += (min_u64(fit.gap.end, rest.high) - fit.address) / size;
    }
    return blocks;
}

void space_stats_finish(const struct space_stats *stats, uint64_t fit_size, uint64_t fit_limit,
                        struct metrics *metrics)
{
    const struct space *space = stats->space;
    uint64_t *bytes = &metrics->of[METRIC_FINAL_MAPPED_BYTES].whole;
    *bytes = saturating_add(*bytes, space->mapped_bytes);
    raise_peak(&metrics->of[METRIC_FINAL_MAPPINGS], space->mappings);
    uint64_t holes[VMSIM_HOLE_CLASSES] = {0};
    placed_set_count_holes(&stats->placed, holes);
    for (size_t i = 0; i < VMSIM_HOLE_CLASSES; i++) {
        metrics->of[METRIC_FINAL_HOLES].whole += holes[i];
    }
    if (fit_size != 0) {
        struct figure *fewest = &metrics->of[METRIC_FURTHER_BLOCKS];
        const uint64_t blocks =
            blocks_that_fit(space, align_up(fit_size, core_page_size(space->core)), fit_limit);
        *fewest = whole_figure(fewest->known ? min_u64(fewest->whole, blocks) : blocks);
    }
}
