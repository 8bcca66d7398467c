#include "lab/replay/run_figures.h"

#include "lab/metrics/choice_bits.h"

void run_begin_figures(struct replay *replay)
{
    /* These are known for every input, even if they stay 0. */
    static const enum metric counted[] = {
        METRIC_EVENTS,
        METRIC_PLACEMENTS,
        METRIC_FAILED_PLACEMENTS,
        METRIC_FAILED_BY_FRAGMENTATION,
        METRIC_FINAL_MAPPED_BYTES,
        METRIC_FINAL_HOLES,
        METRIC_ADDRESS_SPACES,
        METRIC_HONOURED_HINTS,
        METRIC_RELOCATED,
        METRIC_TRIMMED_BLOCKS,
        METRIC_FAILED_REMAPS,
        METRIC_SKIPPED_EVENTS,
        METRIC_UNKNOWN_RANGES,
        METRIC_FINAL_MAPPINGS,
        METRIC_RECORDED_FAILURES,
        METRIC_RECORDED_FAILURES_WITH_ROOM,
        METRIC_REFUSED_CALLS,
        METRIC_FIXED_COLLISIONS,
        METRIC_FORESIGHT,
        METRIC_PEAK_REGIONS,
    };
    for (size_t i = 0; i < COUNT_OF(counted); i++) {
        replay->metrics.of[counted[i]].known = true;
    }
    replay->metrics.of[METRIC_MATCHED_ADDRESSES].known = replay->options.validate;
    replay->metrics.of[METRIC_BASE_SAMPLES].known = replay->options.validate;
}

void run_report_figures(const struct replay *replay, struct metrics *metrics)
{
    *metrics = replay->metrics;
    metrics->of[METRIC_PEAK_MAPPINGS].estimate = replay->has_guessed;
    metrics->of[METRIC_FINAL_MAPPINGS].estimate = replay->has_guessed;
    metrics->of[METRIC_FIXED_COLLISIONS].estimate = replay->has_guessed;
    metrics->of[METRIC_PEAK_PAGE_TABLE_BOUND_BYTES].estimate = replay->has_guessed;
    paging_report(&replay->core, replay->paging, replay->has_guessed, metrics);
    choice_bits_finish(metrics);
    const uint64_t span = replay->widest.span;
    const uint64_t placements = metrics->of[METRIC_PLACEMENTS].whole;
    if (span > 0) {
        const uint64_t unused = span - replay->widest.placed_bytes;
        metrics->of[METRIC_FRAGMENTATION] = real_figure((double)unused / (double)span);
    }
    if (placements > 0) {
        const struct placing_state *placing = &replay->core.placing;
        metrics->of[METRIC_GAP_SEARCHES] =
            real_figure((double)placing->searches / (double)placements);
        metrics->of[METRIC_SEARCH_STEPS] =
            real_figure((double)(placing->searches + placing->nodes_visited) / (double)placements);
    }
    if (replay->options.timed && placements > 0) {
        metrics->of[METRIC_NS_PER_PLACEMENT] =
            real_figure((double)replay->placement_ns / (double)placements);
    }
}
