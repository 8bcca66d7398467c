/*
 * Follows one address space for the figures that its region tree cannot give in constant time.
 * Each change is reported here once it is made, so no peak ever needs a walk over the mappings.
 */
#ifndef SIM_METRICS_GAUGE_H
#define SIM_METRICS_GAUGE_H

#include "sim/metrics/metrics.h"
#include "sim/metrics/placed_set.h"

/* MAP_32BIT's limit. */
#define LOW_MEMORY_END (2 * GIB)

struct gauge {
    const struct space *space;
    struct placed_set placed;
    /* The spans of the lowest page tables that hold an accessible page. They seldom change. */
    struct page_set accessible;
    uint64_t window_bytes;     /* mapped where policies may place */
    uint64_t low_window_bytes; /* the same, below LOW_MEMORY_END */
    bool grown;                /* since the last sample */
};

void gauge_init(struct gauge *gauge, const struct space *space);
void gauge_destroy(struct gauge *gauge);

/* These four fail only when memory is short. The first is for a new gauge on a forked space. */
bool gauge_copy(struct gauge *gauge, const struct gauge *original);
bool gauge_mapped(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot, bool placed);
bool gauge_unmapped(struct gauge *gauge, vmsim_range_t range);
bool gauge_protected(struct gauge *gauge, vmsim_range_t range, vmsim_prot_t prot);

/* The free bytes that a placement could use, however scattered. */
uint64_t gauge_free_bytes(const struct gauge *gauge, bool below_2g);

/* Folds the present moment into the peaks. */
void gauge_sample(struct gauge *gauge, struct metrics *metrics);

/* Adds the figures of a space that has come to its end. `fit_size` is 0 or the size of --fit. */
void gauge_conclude(const struct gauge *gauge, uint64_t fit_size, struct metrics *metrics);

#endif
