#include "lab/history/history.h"

#include <stdlib.h>

struct history_recorder {
    struct kept_history *kept;
    const struct space_stats *stats;
    struct range_index unmerged;
    vmsim_history_t *history;
};

static void history_destroy(vmsim_history_t *history)
{
    if (history) {
        picture_destroy(&history->picture);
        region_spans_destroy(&history->regions);
        free(history);
    }
}

void kept_history_destroy(struct kept_history *kept)
{
    history_destroy(kept->fullest);
}

struct history_recorder *history_open(struct kept_history *kept, const struct space_stats *stats,
                                      const struct history_recorder *parent)
{
    struct history_recorder *recorder = malloc(sizeof *recorder);
    vmsim_history_t *history = calloc(1, sizeof *history);
    if (!recorder || !history) {
        free(recorder);
        free(history);
        kept->incomplete = true;
        return NULL;
    }
    history->curves.stride = 1;
    picture_init(&history->picture);
    *recorder = (struct history_recorder){.kept = kept, .stats = stats, .history = history};
    range_index_init(&recorder->unmerged, &stats->space->core->pool, RANGE_LOOK_UP_ONLY);
    kept->incomplete |= parent && !unmerged_copy(&recorder->unmerged, &parent->unmerged);
    return recorder;
}

void history_mapped(struct history_recorder *recorder, vmsim_range_t range, uint32_t traits)
{
    /* After a removal has failed the range may not be free in the map, so nothing more is added. */
    recorder->kept->incomplete =
        recorder->kept->incomplete || !unmerged_add(&recorder->unmerged, range, traits);
}

void history_unmapped(struct history_recorder *recorder, vmsim_range_t range)
{
    recorder->kept->incomplete |= !unmerged_remove(&recorder->unmerged, range);
}

void history_changed(struct history_recorder *recorder, vmsim_range_t range, uint32_t mask,
                     uint32_t traits)
{
    recorder->kept->incomplete |= !unmerged_change(&recorder->unmerged, range, mask, traits);
}

uint64_t history_now(const struct history_recorder *recorder)
{
    return recorder->history->info.events;
}

void history_add_region(struct history_recorder *recorder, const vmsim_region_span_t *span)
{
    recorder->kept->incomplete |= !region_spans_add(&recorder->history->regions, span);
}

static void update_picture(struct history_recorder *recorder, uint64_t time)
{
    recorder->kept->incomplete |= !picture_update(&recorder->history->picture, &recorder->unmerged,
                                                  time, recorder->stats->space->mapped_bytes);
}

void history_sample(struct history_recorder *recorder, const vmsim_sample_t *sample)
{
    vmsim_history_t *history = recorder->history;
    const uint64_t time = history->info.events++;
    history->info.space = sample->space;
    history->peak_mapped_bytes = max_u64(history->peak_mapped_bytes, sample->mapped_bytes);
    curves_add(&history->curves, time, sample);
    if (picture_is_due(&history->picture, time, sample->mapped_bytes)) {
        update_picture(recorder, time);
    }
}

void history_count_failures(struct history_recorder *recorder, const struct metrics *metrics)
{
    const uint64_t failures =
        metrics->of[METRIC_FAILED_PLACEMENTS].whole + metrics->of[METRIC_FAILED_REMAPS].whole +
        metrics->of[METRIC_REFUSED_CALLS].whole + metrics->of[METRIC_FIXED_COLLISIONS].whole;
    recorder->history->info.failures += failures - recorder->kept->failures;
    recorder->kept->failures = failures;
}

/* A child often ties with the parent that it copied. Then the longer life has more to show. */
static bool is_fuller(const vmsim_history_t *history, const vmsim_history_t *other)
{
    if (other && (history->info.failures > 0) != (other->info.failures > 0)) {
        return history->info.failures > 0;
    }
    return !other || history->peak_mapped_bytes > other->peak_mapped_bytes ||
           (history->peak_mapped_bytes == other->peak_mapped_bytes &&
            history->info.events > other->info.events);
}

void history_close(struct history_recorder *recorder)
{
    vmsim_history_t *history = recorder->history;
    if (history->info.events > 0 && is_fuller(history, recorder->kept->fullest)) {
        update_picture(recorder, history->info.events - 1);
        placed_set_count_holes(&recorder->stats->placed, history->info.holes);
        region_spans_finish(&history->regions);
        history->info.regions_left_out = history->regions.left_out;
        history->info.point_stride = history->curves.stride;
        history->info.picture_stride = history->picture.stride;
        history_destroy(recorder->kept->fullest);
        recorder->kept->fullest = history;
    } else {
        history_destroy(history);
    }
    range_index_clear(&recorder->unmerged);
    free(recorder);
}
