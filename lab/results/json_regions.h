/* A run's figures by region, as the list "regions" in its JSON object. */
#ifndef LAB_RESULTS_JSON_REGIONS_H
#define LAB_RESULTS_JSON_REGIONS_H

#include "base/json_builder.h"
#include "lab/results/results.h"

#define JSON_REGIONS "regions"

/* Adds the list to the builder's root, if the run is finished and has a breakdown. */
void json_put_regions(struct json_builder *builder, const vmsim_run_t *run);

/* `list` is null if the run has none. After a failure the breakdown is empty. */
bool json_to_regions(json_object *list, struct breakdown *breakdown);

#endif
