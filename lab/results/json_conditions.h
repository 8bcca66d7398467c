/* The fields of a run that say what it was made under: target, version and parameter values. */
#ifndef LAB_RESULTS_JSON_CONDITIONS_H
#define LAB_RESULTS_JSON_CONDITIONS_H

#include "base/json_builder.h"
#include "lab/results/results.h"

/* Adds the fields to the builder's root. They are null for a run from release 0.1.0. */
void json_put_conditions(struct json_builder *builder, const vmsim_run_t *run);

/* Gives all zeros for a run that has none. False if they are malformed. */
bool json_to_conditions(json_object *object, vmsim_conditions_t *conditions);

/*
 * Gives the run's policy and input the object's parameters, unless they have theirs already. False
 * if those are malformed, or memory is short.
 */
bool json_to_parameters(json_object *object, vmsim_results_t *results, const vmsim_run_t *run);

#endif
