/*
 * An explainer is the witness of one replay. It follows which call each block comes from, and takes
 * down the attempts and the peaks that it was asked about.
 *
 * A peak is known only at the end of a run, and sharing out every new high would take quadratic
 * time. So the peaks come from an earlier, plain replay, which the same seed repeats exactly.
 */
#ifndef LAB_EXPLAIN_EXPLAINER_H
#define LAB_EXPLAIN_EXPLAINER_H

#include "lab/explain/call_details.h"
#include "lab/metrics/metrics.h"
#include "lab/replay/witness.h"

/* Sets of outcomes, in which each has the bit of its own number. */
enum {
    FAILED_PLACEMENTS = 1 << VMSIM_OUTCOME_TOO_BIG | 1 << VMSIM_OUTCOME_FRAGMENTED |
                        1 << VMSIM_OUTCOME_ALIGNMENT | 1 << VMSIM_OUTCOME_DECLINED,
    OTHER_FAILURES = 1 << VMSIM_OUTCOME_COLLIDED | 1 << VMSIM_OUTCOME_STUCK |
                     1 << VMSIM_OUTCOME_ADDRESS_LIMIT | 1 << VMSIM_OUTCOME_MAP_COUNT |
                     1 << VMSIM_OUTCOME_STACK_LIMIT | 1 << VMSIM_OUTCOME_INVALID |
                     1 << VMSIM_OUTCOME_RECORDED_FAILURE,
};

enum { MAX_INQUIRED_EVENTS = 4 };

struct inquiry {
    uint64_t events[MAX_INQUIRED_EVENTS]; /* calls to explain, whatever becomes of them; or 0 */
    uint32_t outcomes;    /* other calls are explained if they end in one of these, */
    size_t most_in_space; /* up to these numbers */
    size_t most_attempts;
    size_t most_blocks;          /* that an attempt lists */
    const struct metrics *peaks; /* the run's figures, or null to leave the peaks out */
};

struct explainer;

/* Null if memory is short. */
struct explainer *explainer_create(const struct inquiry *inquiry,
                                   const vmsim_policy_config_t *policy);

/* The replay must be destroyed before the explainer is. */
const struct replay_witness *explainer_witness(const struct explainer *explainer);

/* Hands over the explanation, once the input has been read and replayed. Null if memory ran short.
 */
vmsim_explanation_t *explainer_finish(struct explainer *explainer,
                                      const struct call_details *details);

/* Null is ignored. */
void explainer_destroy(struct explainer *explainer);

#endif
