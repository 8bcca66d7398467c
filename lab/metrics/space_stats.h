/*
 * Running totals for one address space: the figures that its region tree cannot give in constant
 * time. Each change is reported here once it is made, so no peak needs a walk over the mappings.
 */
#ifndef LAB_METRICS_SPACE_STATS_H
#define LAB_METRICS_SPACE_STATS_H

#include "lab/metrics/code_reach.h"
#include "lab/metrics/metrics.h"
#include "lab/metrics/placed_set.h"
#include "lab/metrics/table_bound.h"

/* MAP_32BIT's window. */
#define LOW_MEMORY_START GIB
#define LOW_MEMORY_END (2 * GIB)

/* The two terms of the fragmentation: the peaks of one space's placed blocks. */
struct spread {
    uint64_t span;
    uint64_t placed_bytes;
};

struct space_stats {
    const struct space *space;
    const uint64_t
        *kernel_tables; /* a model's count of page tables, or null for the engine's own */
    struct placed_set placed;
    struct table_bound accessible;
    struct code_reach code;
    struct spread peak;
    uint64_t usual_limit;    /* of a placement with no high hint, and so of the largest hole */
    uint64_t used_bytes;     /* mapped within the placement range */
    uint64_t low_used_bytes; /* the part of those in MAP_32BIT's window */
    bool grown;              /* something was mapped since the peaks were last updated */
};

void space_stats_init(struct space_stats *stats, const struct space *space);
void space_stats_destroy(struct space_stats *stats);

/* These four return false if memory is short. The first is for the new statistics of a fork. */
bool space_stats_copy(struct space_stats *stats, const struct space_stats *original);
bool space_stats_mapped(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot,
                        bool placed);
bool space_stats_unmapped(struct space_stats *stats, vmsim_range_t range);
bool space_stats_protected(struct space_stats *stats, vmsim_range_t range, vmsim_prot_t prot);

/* Call it before the space's first sub-region is made. False if memory is short. */
bool space_stats_expect_regions(struct space_stats *stats);

/* The free bytes, however scattered, that a placement could use below `limit`, or with MAP_32BIT.
 */
uint64_t space_stats_free_bytes(const struct space_stats *stats, uint64_t limit);
uint64_t space_stats_low_free_bytes(const struct space_stats *stats);

/* The space as it is now. The sample's `event` and `space` are the caller's to fill. */
vmsim_sample_t space_stats_sample(const struct space_stats *stats);

/* Raises each of the run's peaks that the space has now passed. */
void space_stats_update_peaks(struct space_stats *stats, struct metrics *metrics);

/* Replaces `widest` by the space's own spread, if that is wider, or as wide and fuller. */
void space_stats_keep_widest(const struct space_stats *stats, struct spread *widest);

/* Adds the final figures of a space that has ended. `fit_size` is the size of --fit, or 0, and such
 * blocks stay below `fit_limit`. */
void space_stats_finish(const struct space_stats *stats, uint64_t fit_size, uint64_t fit_limit,
                        struct metrics *metrics);

/* What peak_page_table_bytes is raised to after each call. */
static inline uint64_t space_stats_peak_table_bytes(const struct space_stats *stats)
{
    return (stats->kernel_tables ? *stats->kernel_tables : stats->space->mmu.tables.peak_tables) *
           core_page_size(stats->space->core);
}

#endif
