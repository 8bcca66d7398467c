#include "lab/metrics/space_stats.h"

void space_stats_init(struct space_stats *stats, const struct space *space)
{
    *stats = (struct space_stats){.space = space, .grown = true};
    placed_set_init(&stats->placed, space);
    page_set_init(&stats->accessible, space->core);
}

void space_stats_destroy(struct space_stats *stats)
{
    placed_set_destroy(&stats->placed);
    page_set_destroy(&stats->accessible);
}

bool space_stats_copy(struct space_stats *stats, const struct space_stats *original)
{
    stats->window_bytes = original->window_bytes;
    stats->low_window_bytes = original->low_window_bytes;
    return placed_set_copy(&stats->placed, &original->placed) &&
           page_set_add_all(&stats->accessible, &original->accessible);
}

static vmsim_range_t low_window(const struct space_stats *stats)
{
    return range_intersect(stats->space->placement_range, (vmsim_range_t){0, LOW_MEMORY_END});
}

static uint64_t table_span(const struct space_stats *stats)
{
    return arch_table_span(stats->space->core->arch);
}

static vmsim_range_t whole_spans(const struct space_stats *stats, vmsim_range_t range)
{
    return (vmsim_range_t){align_down(range.start, table_span(stats)),
                           align_up(range.end, table_span(stats))};
}

static bool span_is_accessible(const struct space_stats *stats, uint64_t start)
{
    const struct range_index *mappings = &stats->space->root->children;
    const uint64_t end = start + table_span(stats);
    struct range_cursor cursor;
    for (bool more = range_index_seek(mappings, start, &cursor);
         more && range_at(&cursor).start < end; more = range_index_next(mappings, &cursor)) {
        if (as_mapping(item_at(&cursor))->backing.prot != VMSIM_PROT_NONE) {
            return true;
        }
    }
    return false;
}

static bool gain_access(struct space_stats *stats, vmsim_range_t range)
{
    return page_set_add(&stats->accessible, whole_spans(stats, range));
}

/* The spans at either end may hold other mappings. */
static bool lose_access(struct space_stats *stats, vmsim_range_t range)
{
    const uint64_t span = table_span(stats);
    vmsim_range_t lost = whole_spans(stats, range);
    const uint64_t last = lost.end - span;
    if (last > lost.start && lost.end > range.end && span_is_accessible(stats, last)) {
        lost.end = last;
    }
    if (span_is_accessible(stats, lost.start)) {
        lost.start += span;
    }
    return page_set_remove(&stats->accessible, lost);
}

bool space_stats_mapped(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot,
                        bool placed)
{
    stats->grown = true;
    stats->window_bytes += range_size(range_intersect(range, stats->space->placement_range));
    stats->low_window_bytes += range_size(range_intersect(range, low_window(stats)));
    return placed_set_mapped(&stats->placed, range, placed) &&
           (prot == VMSIM_PROT_NONE || gain_access(stats, range));
}

bool space_stats_unmapped(struct space_stats *stats, vmsim_range_t range)
{
    stats->window_bytes -= range_size(range_intersect(range, stats->space->placement_range));
    stats->low_window_bytes -= range_size(range_intersect(range, low_window(stats)));
    return placed_set_unmapped(&stats->placed, range) && lose_access(stats, range);
}

bool space_stats_protected(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot)
{
    return prot == VMSIM_PROT_NONE ? lose_access(stats, range) : gain_access(stats, range);
}

uint64_t space_stats_free_bytes(const struct space_stats *stats, bool below_2g)
{
    return below_2g ? range_size(low_window(stats)) - stats->low_window_bytes
                    : range_size(stats->space->placement_range) - stats->window_bytes;
}

static void raise_peak(struct figure *peak, uint64_t value)
{
    *peak = whole_figure(max_u64(peak->whole, value));
}

void space_stats_sample(struct space_stats *stats, struct metrics *metrics)
{
    const struct space *space = stats->space;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPINGS], space->mappings);
    raise_peak(&metrics->of[METRIC_PEAK_PAGE_TABLE_BOUND_BYTES],
               stats->accessible.tables * core_page_size(space->core));
    /* It stays unknown unless a touch says otherwise. */
    struct figure *tables = &metrics->of[METRIC_PEAK_PAGE_TABLE_BYTES];
    tables->whole =
        max_u64(tables->whole, space->mmu.tables.peak_tables * core_page_size(space->core));
    if (!stats->grown) {
        return;
    }
    stats->grown = false;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPED_BYTES], space->mapped_bytes);
    raise_peak(&metrics->of[METRIC_PEAK_PLACED_BYTES], stats->placed.bytes);
    raise_peak(&metrics->of[METRIC_PEAK_SPAN_BYTES], placed_set_span(&stats->placed));
    struct figure *worst = &metrics->of[METRIC_MIN_LARGEST_HOLE_BYTES];
    const uint64_t hole = range_index_largest_gap(&space->root->children, space->placement_range);
    *worst = whole_figure(worst->known ? min_u64(worst->whole, hole) : hole);
}

static uint64_t blocks_that_fit(const struct space *space, uint64_t size)
{
    vmsim_query_t rest = {size, core_page_size(space->core), space->placement_range.start,
                          space->placement_range.end};
    uint64_t blocks = 0;
    for (vmsim_fit_t fit; range_index_lowest_fit(&space->root->children, &rest, &fit);
         rest.low = fit.gap.end) {
        blocks += (min_u64(fit.gap.end, rest.high) - fit.address) / size;
    }
    return blocks;
}

void space_stats_conclude(const struct space_stats *stats, uint64_t fit_size,
                          struct metrics *metrics)
{
    const struct space *space = stats->space;
    uint64_t *bytes = &metrics->of[METRIC_FINAL_MAPPED_BYTES].whole;
    *bytes = saturating_add(*bytes, space->mapped_bytes);
    uint64_t holes[HOLE_CLASSES] = {0};
    placed_set_count_holes(&stats->placed, holes);
    for (size_t i = 0; i < HOLE_CLASSES; i++) {
        metrics->of[METRIC_FINAL_HOLES].whole += holes[i];
    }
    if (fit_size != 0) {
        struct figure *fewest = &metrics->of[METRIC_FURTHER_BLOCKS];
        const uint64_t blocks =
            blocks_that_fit(space, align_up(fit_size, core_page_size(space->core)));
        *fewest = whole_figure(fewest->known ? min_u64(fewest->whole, blocks) : blocks);
    }
}
