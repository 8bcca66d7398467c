/* A run's figures on frames, faults, copies and swap, which the engine counts. */
#ifndef LAB_REPLAY_PAGING_H
#define LAB_REPLAY_PAGING_H

#include "lab/metrics/metrics.h"
#include "vmcore/core.h"

/* What a replay has seen that bears on how far the counts can be trusted. */
struct paging_evidence {
    uint32_t faulted_flags; /* the vma_flags of every mapping that had a fault */
    bool has_touches;
    bool has_forked;
};

/*
 * Adds the figures to the run's others. `hides_writes` is true of a real program's log that may
 * lack some writes.
 */
void paging_report(const struct core *core, struct paging_evidence evidence, bool hides_writes,
                   struct metrics *metrics);

/* Says what ran out, for a replay that has ended with VMSIM_NO_MEMORY. */
const char *paging_shortage_text(const struct core *core);

/* The same, for a write that is refused unmade because the machine could never hold it. */
const char *paging_long_touch_text(const struct core *core);

#endif
