/* What explaining one run and comparing two have in common: one input, replayed several times. */
#ifndef LAB_SWEEP_EXPLAIN_H
#define LAB_SWEEP_EXPLAIN_H

#include "lab/explain/explainer.h"
#include "lab/sweep/event_queue.h"
#include "lab/sweep/sweep.h"

struct study {
    const vmsim_sweep_t *sweep;
    struct notes notes;
    struct event_queue *queue;
    struct trace_summary summary;
    struct call_details details;
};

/* Each call below sends a note before it fails. */

/*
 * Reads the input of a sweep that must have one, and this many policies. study_close follows, even
 * after a failure.
 */
vmsim_status_t study_open(struct study *study, const vmsim_sweep_t *sweep, size_t policies);
void study_close(struct study *study);

/* A plain run of the policy with that index. */
vmsim_status_t study_measure(const struct study *study, size_t policy,
                             struct replay_observer observer, struct metrics *metrics);

/* Repeats that run, whose figures are the inquiry's peaks. */
vmsim_status_t study_explain(const struct study *study, size_t policy,
                             const struct inquiry *inquiry, vmsim_explanation_t **explanation);

/* Sends that note, and returns VMSIM_NO_MEMORY. */
vmsim_status_t study_out_of_memory(const struct study *study);

#endif
