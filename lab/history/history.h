/*
 * A history is one address space over time, reduced while the run streams to a bounded size. Every
 * live space of the run has a recorder, and the run keeps the history of its fullest space. A space
 * in which something failed goes before any in which nothing did.
 */
#ifndef LAB_HISTORY_HISTORY_H
#define LAB_HISTORY_HISTORY_H

#include "lab/history/curves.h"
#include "lab/history/picture.h"
#include "lab/history/region_spans.h"
#include "lab/metrics/space_stats.h"

struct vmsim_history {
    vmsim_history_info_t info; /* complete once the space has ended */
    uint64_t peak_mapped_bytes;
    struct picture picture;
    struct curves curves;
    struct region_spans regions;
};

/* What a run keeps. Start it as all zeros. */
struct kept_history {
    vmsim_history_t *fullest; /* of the ended space that is most worth drawing, or null */
    uint64_t failures;        /* the run's, as far as they have been charged to spaces */
    bool incomplete;          /* memory ran short. That spoils the history, but not the run */
};

void kept_history_destroy(struct kept_history *kept);

struct history_recorder;

/* `parent` is null unless the space was forked. Returns null if memory is short. */
struct history_recorder *history_open(struct kept_history *kept, const struct space_stats *stats,
                                      const struct history_recorder *parent);

/* Frees the recorder. Its history replaces the kept one if its space was the fuller. */
void history_close(struct history_recorder *recorder);

void history_mapped(struct history_recorder *recorder, vmsim_range_t range, uint32_t traits);
void history_unmapped(struct history_recorder *recorder, vmsim_range_t range);

/* The traits in `mask` become `traits`. */
void history_changed(struct history_recorder *recorder, vmsim_range_t range, uint32_t mask,
                     uint32_t traits);

/* The time of the call that is under way. */
uint64_t history_now(const struct history_recorder *recorder);

/* Call it when a region ends, and before history_close for each that has not. */
void history_add_region(struct history_recorder *recorder, const vmsim_region_span_t *span);

/* Call it after each of the space's memory calls, with the state that the call has left. */
void history_sample(struct history_recorder *recorder, const vmsim_sample_t *sample);

/* Charges the space with the run's failures since the last such call, for any space. */
void history_count_failures(struct history_recorder *recorder, const struct metrics *metrics);

#endif
