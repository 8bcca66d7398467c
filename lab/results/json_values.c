#include "lab/results/json_values.h"

#include <math.h>

json_object *json_member(json_object *object, const char *key, json_type type)
{
    json_object *value = json_object_object_get(object, key);
    return json_object_is_type(value, type) ? value : NULL;
}

bool json_whole(json_object *value, uint64_t *number)
{
    /* Tools that hold all numbers as doubles write 3 back as 3.0. 2^53 may have been 2^53 + 1. */
    if (json_object_is_type(value, json_type_double)) {
        const double real = json_object_get_double(value);
        const bool exact = real >= 0 && real < 0x1p53 && real == floor(real);
        *number = exact ? (uint64_t)real : 0;
        return exact;
    }
    const bool ok = json_object_is_type(value, json_type_int) && json_object_get_int64(value) >= 0;
    *number = ok ? json_object_get_uint64(value) : 0;
    return ok;
}
