/* The executable pages of one space, which say how far a jump may have to reach. */
#ifndef LAB_METRICS_CODE_REACH_H
#define LAB_METRICS_CODE_REACH_H

#include "lab/metrics/metrics.h"
#include "lab/metrics/placed_set.h"

struct code_reach {
    struct range_set all;
    struct range_set placed; /* the part in blocks that the policy placed */
    bool grown;              /* since the peaks were last updated */
};

void code_reach_init(struct code_reach *code, struct pool *pool);
void code_reach_destroy(struct code_reach *code);

/* The next four return false if memory is short. `placed` already shows the range. */
bool code_reach_copy(struct code_reach *code, const struct code_reach *original);
bool code_reach_add(struct code_reach *code, vmsim_range_t range, const struct placed_set *placed);
bool code_reach_cut(struct code_reach *code, vmsim_range_t range);

/* A space with no code costs no call. */
static inline bool code_reach_remove(struct code_reach *code, vmsim_range_t range)
{
    return !code->all.index.root || code_reach_cut(code, range);
}

void code_reach_update_peaks(struct code_reach *code, struct metrics *metrics);

#endif
