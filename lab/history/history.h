/* One run's history, reduced while it streams to what the report's pictures need. */
#ifndef SIM_METRICS_TIMELINE_H
#define SIM_METRICS_TIMELINE_H

#include "sim/metrics/gauge.h"
#include "sim/metrics/timeline_curves.h"
#include "sim/metrics/timeline_picture.h"

/* Of one address space. Its size is bounded, however long the space lives. */
struct history {
    uint64_t ordinal; /* 1 for the run's first space */
    uint64_t events;
    uint64_t peak_mapped_bytes;
    struct picture picture;
    struct curves curves;
    uint64_t holes[HOLE_CLASSES]; /* between the placed blocks at the end, by log2 of the size */
};

struct timeline {
    struct history *fullest; /* of the ended space with the most mapped at its peak. May be null */
    uint64_t spaces;
    bool incomplete; /* memory ran short. That spoils the pictures, but not the run */
};

/* Null if memory is short. */
struct timeline *timeline_create(void);

/* Null is ignored. */
void timeline_destroy(struct timeline *timeline);

/* Follows one live space for a timeline. */
struct track;

/* `parent` is null unless the space was forked. Null if memory is short. */
struct track *track_open(struct timeline *timeline, const struct gauge *gauge,
                         const struct track *parent);

/* Offers the space's history to the timeline, and frees the track. */
void track_close(struct track *track);

void track_mapped(struct track *track, vmsim_range_t range, uint32_t traits);
void track_unmapped(struct track *track, vmsim_range_t range);

/* The traits in `mask` become `traits`. */
void track_changed(struct track *track, vmsim_range_t range, uint32_t mask, uint32_t traits);

/* Notes the state after one event. */
void track_sample(struct track *track);

#endif
