#include "sim/metrics/gauge.h"

void gauge_init(struct gauge *gauge, const struct space *space)
{
    *gauge = (struct gauge){.space = space, .grown = true};
    page_set_init(&gauge->placed, space->core);
    page_set_init(&gauge->accessible, space->core);
}

void gauge_destroy(struct gauge *gauge)
{
    page_set_destroy(&gauge->placed);
    page_set_destroy(&gauge->accessible);
}

bool gauge_copy(struct gauge *gauge, const struct gauge *original)
{
    gauge->window_bytes = original->window_bytes;
    gauge->low_window_bytes = original->low_window_bytes;
    return page_set_add_all(&gauge->placed, &original->placed) &&
           page_set_add_all(&gauge->accessible, &original->accessible);
}

static vmsim_range_t low_window(const struct gauge *gauge)
{
    return range_intersect(gauge->space->window, (vmsim_range_t){0, LOW_MEMORY_END});
}

bool gauge_mapped(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot, bool placed)
{
    gauge->grown = true;
    gauge->window_bytes += range_size(range_intersect(range, gauge->space->window));
    gauge->low_window_bytes += range_size(range_intersect(range, low_window(gauge)));
    return (!placed || page_set_add(&gauge->placed, range)) &&
           (prot == VMSIM_PROT_NONE || page_set_add(&gauge->accessible, range));
}

bool gauge_unmapped(struct gauge *gauge, vmsim_range_t range)
{
    gauge->window_bytes -= range_size(range_intersect(range, gauge->space->window));
    gauge->low_window_bytes -= range_size(range_intersect(range, low_window(gauge)));
    return page_set_remove(&gauge->placed, range) && page_set_remove(&gauge->accessible, range);
}

bool gauge_protected(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot)
{
    return prot == VMSIM_PROT_NONE ? page_set_remove(&gauge->accessible, range)
                                   : page_set_add(&gauge->accessible, range);
}

uint64_t gauge_free_bytes(const struct gauge *gauge, bool below_2g)
{
    return below_2g ? range_size(low_window(gauge)) - gauge->low_window_bytes
                    : range_size(gauge->space->window) - gauge->window_bytes;
}

static void raise_peak(struct figure *peak, uint64_t value)
{
    *peak = whole_figure(max_u64(peak->whole, value));
}

void gauge_sample(struct gauge *gauge, struct metrics *metrics)
{
    const struct space *space = gauge->space;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPINGS], space->mappings);
    raise_peak(&metrics->of[METRIC_PEAK_PAGE_TABLE_BOUND_BYTES],
               gauge->accessible.tables * core_page_size(space->core));
    /* It stays unknown unless a touch says otherwise. */
    struct figure *tables = &metrics->of[METRIC_PEAK_PAGE_TABLE_BYTES];
    tables->whole =
        max_u64(tables->whole, space->mmu.tables.peak_tables * core_page_size(space->core));
    if (!gauge->grown) {
        return;
    }
    gauge->grown = false;
    raise_peak(&metrics->of[METRIC_PEAK_MAPPED_BYTES], space->mapped_bytes);
    raise_peak(&metrics->of[METRIC_PEAK_PLACED_BYTES], gauge->placed.bytes);
    raise_peak(&metrics->of[METRIC_PEAK_SPAN_BYTES],
               range_size(range_index_extent(&gauge->placed.runs)));
    struct figure *worst = &metrics->of[METRIC_MIN_LARGEST_HOLE_BYTES];
    const uint64_t hole = range_index_largest_gap(&space->root->children, space->window);
    *worst = whole_figure(worst->known ? min_u64(worst->whole, hole) : hole);
}

static uint64_t blocks_that_fit(const struct space *space, uint64_t size)
{
    vmsim_query_t rest = {size, core_page_size(space->core), space->window.start,
                          space->window.end};
    uint64_t blocks = 0;
    for (vmsim_fit_t fit; range_index_lowest_fit(&space->root->children, &rest, &fit);
         rest.low = fit.gap.end) {
        blocks += (min_u64(fit.gap.end, rest.high) - fit.address) / size;
    }
    return blocks;
}

void gauge_conclude(const struct gauge *gauge, uint64_t fit_size, struct metrics *metrics)
{
    const struct space *space = gauge->space;
    uint64_t *bytes = &metrics->of[METRIC_FINAL_MAPPED_BYTES].whole;
    *bytes = saturating_add(*bytes, space->mapped_bytes);
    metrics->of[METRIC_FINAL_HOLES].whole += max_u64(gauge->placed.runs.count, 1) - 1;
    if (fit_size != 0) {
        struct figure *fewest = &metrics->of[METRIC_FURTHER_BLOCKS];
        const uint64_t blocks =
            blocks_that_fit(space, align_up(fit_size, core_page_size(space->core)));
        *fewest = whole_figure(fewest->known ? min_u64(fewest->whole, blocks) : blocks);
    }
}
