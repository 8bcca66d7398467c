/*
 * Divides a sweep's runs by the events that they replay. A reading is one pass over an input, and
 * serves all of its targets and policies. It serves all the seeds too, unless each has a workload
 * of its own.
 */
#ifndef LAB_SWEEP_READINGS_H
#define LAB_SWEEP_READINGS_H

#include "lab/results/results.h"

struct reading {
    vmsim_results_t *results;
    size_t first_input; /* the index of its first target */
    size_t targets;
    size_t first_seed; /* an index too */
    size_t seeds;
};

/* The caller frees the list, which is null if memory is short. */
struct reading *readings_list(vmsim_results_t *results, size_t targets, size_t *count);

static inline size_t reading_run_count(const struct reading *reading)
{
    return reading->targets * reading->results->policies * reading->seeds;
}

/* The runs go by target, then by policy, then by seed. */
vmsim_run_t *reading_run(const struct reading *reading, size_t index);

/* Whether the run is in this shard, and has not been made or restored from the journal. */
bool run_is_due(const vmsim_results_t *results, const vmsim_run_t *run);

size_t reading_count_due(const struct reading *reading);

#endif
