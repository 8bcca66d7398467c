#include "lab/history/history.h"

#include <stdlib.h>

struct history_recorder {
    struct timeline *timeline;
    const struct space_stats *stats;
    struct range_index pieces;
    struct history *history;
};

static void history_destroy(struct history *history)
{
    if (history) {
        picture_destroy(&history->picture);
        free(history);
    }
}

struct timeline *timeline_create(void)
{
    return calloc(1, sizeof(struct timeline));
}

void timeline_destroy(struct timeline *timeline)
{
    if (timeline) {
        history_destroy(timeline->fullest);
        free(timeline);
    }
}

struct history_recorder *history_open(struct timeline *timeline, const struct space_stats *stats,
                                      const struct history_recorder *parent)
{
    struct history_recorder *recorder = malloc(sizeof *recorder);
    struct history *history = calloc(1, sizeof *history);
    if (!recorder || !history) {
        free(recorder);
        free(history);
        timeline->incomplete = true;
        return NULL;
    }
    history->ordinal = ++timeline->spaces;
    history->curves.stride = 1;
    picture_init(&history->picture);
    *recorder = (struct history_recorder){.timeline = timeline, .stats = stats, .history = history};
    struct core *core = stats->space->core;
    range_index_init(&recorder->pieces, &core->pool, RANGE_LOOK_UP_ONLY);
    timeline->incomplete |= parent && !pieces_copy(&recorder->pieces, &parent->pieces);
    return recorder;
}

void history_mapped(struct history_recorder *recorder, vmsim_range_t range, uint32_t traits)
{
    /* After a failure the range may not be free in the index. */
    recorder->timeline->incomplete =
        recorder->timeline->incomplete || !pieces_add(&recorder->pieces, range, traits);
}

void history_unmapped(struct history_recorder *recorder, vmsim_range_t range)
{
    recorder->timeline->incomplete |= !pieces_remove(&recorder->pieces, range);
}

void history_changed(struct history_recorder *recorder, vmsim_range_t range, uint32_t mask,
                     uint32_t traits)
{
    recorder->timeline->incomplete |= !pieces_change(&recorder->pieces, range, mask, traits);
}

static struct curve_point measure(const struct space_stats *stats)
{
    const struct space *space = stats->space;
    const uint64_t page_size = core_page_size(space->core);
    return (struct curve_point){{
        [CURVE_MAPPED] = space->mapped_bytes,
        [CURVE_SPAN] = placed_set_span(&stats->placed),
        [CURVE_LARGEST_HOLE] =
            range_index_largest_gap(&space->root->children, space->placement_range),
        [CURVE_TABLE_BOUND] = stats->accessible.tables * page_size,
        [CURVE_TABLES] = space->mmu.tables.tables * page_size,
    }};
}

static void look(struct history_recorder *recorder, uint64_t time)
{
    recorder->timeline->incomplete |= !picture_look(&recorder->history->picture, &recorder->pieces,
                                                    time, recorder->stats->space->mapped_bytes);
}

void history_sample(struct history_recorder *recorder)
{
    struct history *history = recorder->history;
    const uint64_t mapped_bytes = recorder->stats->space->mapped_bytes;
    const uint64_t time = history->events++;
    history->peak_mapped_bytes = max_u64(history->peak_mapped_bytes, mapped_bytes);
    curves_add(&history->curves, time, measure(recorder->stats));
    if (picture_is_due(&history->picture, time, mapped_bytes)) {
        look(recorder, time);
    }
}

/* A child often ties with the parent that it copied. The longer life has more to show. */
static bool outranks(const struct history *history, const struct history *rival)
{
    return !rival || history->peak_mapped_bytes > rival->peak_mapped_bytes ||
           (history->peak_mapped_bytes == rival->peak_mapped_bytes &&
            history->events > rival->events);
}

void history_close(struct history_recorder *recorder)
{
    struct history *loser = recorder->history;
    if (recorder->history->events > 0 && outranks(recorder->history, recorder->timeline->fullest)) {
        look(recorder, recorder->history->events - 1);
        placed_set_count_holes(&recorder->stats->placed, recorder->history->holes);
        loser = recorder->timeline->fullest;
        recorder->timeline->fullest = recorder->history;
    }
    history_destroy(loser);
    range_index_clear(&recorder->pieces);
    free(recorder);
}
