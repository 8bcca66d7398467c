/*
 * Follows one address space for the figures that its region tree cannot give in constant time.
 * Each change is reported here once it is made, so no peak ever needs a walk over the mappings.
 */
#ifndef LAB_METRICS_SPACE_STATS_H
#define LAB_METRICS_SPACE_STATS_H

#include "lab/metrics/metrics.h"
#include "lab/metrics/placed_set.h"

/* MAP_32BIT's limit. */
#define LOW_MEMORY_END (2 * GIB)

struct space_stats {
    const struct space *space;
    struct placed_set placed;
    /* The spans of the lowest page tables that hold an accessible page. They seldom change. */
    struct page_set accessible;
    uint64_t window_bytes;     /* mapped where policies may place */
    uint64_t low_window_bytes; /* the same, below LOW_MEMORY_END */
    bool grown;                /* since the last sample */
};

void space_stats_init(struct space_stats *stats, const struct space *space);
void space_stats_destroy(struct space_stats *stats);

/* These four fail only when memory is short. The first is for a new stats on a forked space. */
bool space_stats_copy(struct space_stats *stats, const struct space_stats *original);
bool space_stats_mapped(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot,
                        bool placed);
bool space_stats_unmapped(struct space_stats *stats, vmsim_range_t range);
bool space_stats_protected(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot);

/* The free bytes that a placement could use, however scattered. */
uint64_t space_stats_free_bytes(const struct space_stats *stats, bool below_2g);

/* Folds the present moment into the peaks. */
void space_stats_sample(struct space_stats *stats, struct metrics *metrics);

/* Adds the figures of a space that has come to its end. `fit_size` is 0 or the size of --fit. */
void space_stats_conclude(const struct space_stats *stats, uint64_t fit_size,
                          struct metrics *metrics);

#endif
