/* One run's history, reduced while it streams to what the report's pictures need. */
#ifndef LAB_HISTORY_HISTORY_H
#define LAB_HISTORY_HISTORY_H

#include "lab/history/curves.h"
#include "lab/history/picture.h"
#include "lab/metrics/space_stats.h"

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
struct history_recorder;

/* `parent` is null unless the space was forked. Null if memory is short. */
struct history_recorder *history_open(struct timeline *timeline, const struct space_stats *stats,
                                      const struct history_recorder *parent);

/* Offers the space's history to the timeline, and frees the recorder. */
void history_close(struct history_recorder *recorder);

void history_mapped(struct history_recorder *recorder, vmsim_range_t range, uint32_t traits);
void history_unmapped(struct history_recorder *recorder, vmsim_range_t range);

/* The traits in `mask` become `traits`. */
void history_changed(struct history_recorder *recorder, vmsim_range_t range, uint32_t mask,
                     uint32_t traits);

/* Notes the state after one event. */
void history_sample(struct history_recorder *recorder);

#endif
