/* One run as a JSON object, both ways. */
#ifndef LAB_RESULTS_JSON_RUN_H
#define LAB_RESULTS_JSON_RUN_H

#include "lab/results/results.h"

#include <json.h>

enum { JSON_SCHEMA = 1 };

/* Null if memory is short. */
json_object *json_from_run(const struct results *results, const struct run *run);

/* Reads the seed and the metrics; an absent metric is not known. Names a wrong field, if any. */
bool json_to_run(json_object *object, struct run *run, const char **wrong_field);

/* A member, if it is there and has the type; otherwise null. */
json_object *json_member(json_object *object, const char *key, json_type type);
bool json_whole(json_object *value, uint64_t *number);

#endif
