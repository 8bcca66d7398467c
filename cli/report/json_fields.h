/* Fields that are the same in the command's JSON and in the report's data. */
#ifndef CLI_REPORT_JSON_FIELDS_H
#define CLI_REPORT_JSON_FIELDS_H

#include "base/json_builder.h"

#include <vmsim/types.h>

static inline void put_whole(struct json_builder *builder, json_object *object, const char *key,
                             uint64_t value)
{
    json_put(builder, object, key, json_object_new_uint64(value));
}

static inline void put_range(struct json_builder *builder, json_object *object, vmsim_range_t range)
{
    put_whole(builder, object, "start", range.start);
    put_whole(builder, object, "end", range.end);
}

#endif
