#include "sim/metrics/gauge.h"

void gauge_init(struct gauge *gauge, const struct space *space)
{
    *gauge = (struct gauge){.space = space, .grown = true};
    placed_set_init(&gauge->placed, space);
    page_set_init(&gauge->accessible, space->core);
}

void gauge_destroy(struct gauge *gauge)
{
    placed_set_destroy(&gauge->placed);
    page_set_destroy(&gauge->accessible);
}

bool gauge_copy(struct gauge *gauge, const struct gauge *original)
{
    gauge->window_bytes = original->window_bytes;
    gauge->low_window_bytes = original->low_window_bytes;
    return placed_set_copy(&gauge->placed, &original->placed) &&
           page_set_add_all(&gauge->accessible, &original->accessible);
}

static vmsim_range_t low_window(const struct gauge *gauge)
{
    return range_intersect(gauge->space->window, (vmsim_range_t){0, LOW_MEMORY_END});
}

static uint64_t table_span(const struct gauge *gauge)
{
    return arch_table_span(gauge->space->core->arch);
}

static vmsim_range_t whole_spans(const struct gauge *gauge, vmsim_range_t range)
{
    return (vmsim_range_t){align_down(range.start, table_span(gauge)),
                           align_up(range.end, table_span(gauge))};
}

static bool span_is_accessible(const struct gauge *gauge, uint64_t start)
{
    const struct range_index *mappings = &gauge->space->root->children;
    const uint64_t end = start + table_span(gauge);
    struct range_cursor cursor;
    for (bool more = range_index_seek(mappings, start, &cursor);
         more && range_at(&cursor).start < end; more = range_index_next(mappings, &cursor)) {
        if (as_mapping(item_at(&cursor))->backing.prot != VMSIM_PROT_NONE) {
            return true;
        }
    }
    return false;
}

static bool gain_access(struct gauge *gauge, vmsim_range_t range)
{
    return page_set_add(&gauge->accessible, whole_spans(gauge, range));
}

/* The spans at either end may hold other mappings. */
static bool lose_access(struct gauge *gauge, vmsim_range_t range)
{
    const uint64_t span = table_span(gauge);
    vmsim_range_t lost = whole_spans(gauge, range);
    const uint64_t last = lost.end - span;
    if (last > lost.start && lost.end > range.end && span_is_accessible(gauge, last)) {
        lost.end = last;
    }
    if (span_is_accessible(gauge, lost.start)) {
        lost.start += span;
    }
    return page_set_remove(&gauge->accessible, lost);
}

bool gauge_mapped(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot, bool placed)
{
    gauge->grown = true;
    gauge->window_bytes += range_size(range_intersect(range, gauge->space->window));
    gauge->low_window_bytes += range_size(range_intersect(range, low_window(gauge)));
    return placed_set_mapped(&gauge->placed, range, placed) &&
           (prot == VMSIM_PROT_NONE || gain_access(gauge, range));
}

bool gauge_unmapped(struct gauge *gauge, vmsim_range_t range)
{
    gauge->window_bytes -= range_size(range_intersect(range, gauge->space->window));
    gauge->low_window_bytes -= range_size(range_intersect(range, low_window(gauge)));
    return placed_set_unmapped(&gauge->placed, range) && lose_access(gauge, range);
}

bool gauge_protected(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot)
{
    return prot == VMSIM_PROT_NONE ? lose_access(gauge, range) : gain_access(gauge, range);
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
    raise_peak(&metrics->of[METRIC_PEAK_SPAN_BYTES], placed_set_span(&gauge->placed));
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
    uint64_t holes[HOLE_CLASSES] = {0};
    placed_set_count_holes(&gauge->placed, holes);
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
