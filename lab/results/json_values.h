/* Takes checked values out of the JSON of a result file or a journal. */
#ifndef LAB_RESULTS_JSON_VALUES_H
#define LAB_RESULTS_JSON_VALUES_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>

/* A member, if it is there and has the type; otherwise null. */
json_object *json_member(json_object *object, const char *key, json_type type);

/* False unless the value is a whole number that is not negative. */
bool json_whole(json_object *value, uint64_t *number);

#endif
