#include "sim/metrics/timeline.h"

#include <stdlib.h>

struct track {
    struct timeline *timeline;
    const struct gauge *gauge;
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

struct track *track_open(struct timeline *timeline, const struct gauge *gauge,
                         const struct track *parent)
{
    struct track *track = malloc(sizeof *track);
    struct history *history = calloc(1, sizeof *history);
    if (!track || !history) {
        free(track);
        free(history);
        timeline->incomplete = true;
        return NULL;
    }
    history->ordinal = ++timeline->spaces;
    history->curves.stride = 1;
    picture_init(&history->picture);
    *track = (struct track){.timeline = timeline, .gauge = gauge, .history = history};
    struct core *core = gauge->space->core;
    range_index_init(&track->pieces, &core->pool, RANGE_LOOK_UP_ONLY);
    timeline->incomplete |= parent && !pieces_copy(&track->pieces, &parent->pieces);
    return track;
}

void track_mapped(struct track *track, vmsim_range_t range, uint32_t traits)
{
    /* After a failure the range may not be free in the index. */
    track->timeline->incomplete =
        track->timeline->incomplete || !pieces_add(&track->pieces, range, traits);
}

void track_unmapped(struct track *track, vmsim_range_t range)
{
    track->timeline->incomplete |= !pieces_remove(&track->pieces, range);
}

void track_changed(struct track *track, vmsim_range_t range, uint32_t mask, uint32_t traits)
{
    track->timeline->incomplete |= !pieces_change(&track->pieces, range, mask, traits);
}

static struct curve_point measure(const struct gauge *gauge)
{
    const struct space *space = gauge->space;
    const uint64_t page_size = core_page_size(space->core);
    return (struct curve_point){{
        [CURVE_MAPPED] = space->mapped_bytes,
        [CURVE_SPAN] = placed_set_span(&gauge->placed),
        [CURVE_LARGEST_HOLE] = range_index_largest_gap(&space->root->children, space->window),
        [CURVE_TABLE_BOUND] = gauge->accessible.tables * page_size,
        [CURVE_TABLES] = space->mmu.tables.tables * page_size,
    }};
}

static void look(struct track *track, uint64_t time)
{
    track->timeline->incomplete |= !picture_look(&track->history->picture, &track->pieces, time,
                                                 track->gauge->space->mapped_bytes);
}

void track_sample(struct track *track)
{
    struct history *history = track->history;
    const uint64_t mapped_bytes = track->gauge->space->mapped_bytes;
    const uint64_t time = history->events++;
    history->peak_mapped_bytes = max_u64(history->peak_mapped_bytes, mapped_bytes);
    curves_add(&history->curves, time, measure(track->gauge));
    if (picture_is_due(&history->picture, time, mapped_bytes)) {
        look(track, time);
    }
}

/* A child often ties with the parent that it copied. The longer life has more to show. */
static bool outranks(const struct history *history, const struct history *rival)
{
    return !rival || history->peak_mapped_bytes > rival->peak_mapped_bytes ||
           (history->peak_mapped_bytes == rival->peak_mapped_bytes &&
            history->events > rival->events);
}

void track_close(struct track *track)
{
    struct history *loser = track->history;
    if (track->history->events > 0 && outranks(track->history, track->timeline->fullest)) {
        look(track, track->history->events - 1);
        placed_set_count_holes(&track->gauge->placed, track->history->holes);
        loser = track->timeline->fullest;
        track->timeline->fullest = track->history;
    }
    history_destroy(loser);
    range_index_clear(&track->pieces);
    free(track);
}
