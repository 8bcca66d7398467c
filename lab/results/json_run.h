/* Turns one run into a JSON object and back, for result files and for the journal. */
#ifndef LAB_RESULTS_JSON_RUN_H
#define LAB_RESULTS_JSON_RUN_H

#include "lab/results/json_values.h"
#include "lab/results/results.h"

enum { RESULT_SCHEMA = 1 };

/* Null if memory is short. */
json_object *json_from_run(const vmsim_results_t *results, const vmsim_run_t *run);

/*
 * Reads the seed, conditions and metrics, and marks the run finished. A metric that is absent is
 * not known. On failure `*wrong_field` names the field that could not be read. On success the
 * caller owns the run's new breakdown, which has taken the place of any old one without freeing it.
 */
bool json_to_run(json_object *object, vmsim_run_t *run, const char **wrong_field);

#endif
