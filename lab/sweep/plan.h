/* Lists a sweep's runs, none of them made yet. An input's targets have consecutive indexes. */
#ifndef LAB_SWEEP_PLAN_H
#define LAB_SWEEP_PLAN_H

#include "lab/sweep/sweep.h"

/* The sweep has passed its check, and has an input and a policy. Null if memory is short. */
vmsim_results_t *sweep_plan(const vmsim_sweep_t *sweep);

/* The same for one input of this name, in place of the sweep's. */
vmsim_results_t *sweep_plan_for(const vmsim_sweep_t *sweep, const char *input);

/* The one run of the policy with this index under the first seed, for one input and target. */
vmsim_results_t *sweep_plan_one(const vmsim_sweep_t *sweep, size_t policy);

#endif
