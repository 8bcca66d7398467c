/* Records in a sweep's results what each run is made under. Both calls are false if memory is
 * short. */
#ifndef LAB_SWEEP_CONDITIONS_H
#define LAB_SWEEP_CONDITIONS_H

#include "lab/sweep/options.h"

/* Lists the values in the policy's config. */
bool conditions_describe_policy(struct named_policy *policy);

/* For an input that has its name, and runs that have their seeds. */
bool conditions_describe_input(vmsim_results_t *results, size_t input,
                               const struct sweep_options *options, struct target target);

#endif
