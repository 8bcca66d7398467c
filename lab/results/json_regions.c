#include "lab/results/json_regions.h"

#include "lab/results/json_values.h"

#include <string.h>

#define PATH "region"

void json_put_regions(struct json_builder *builder, const vmsim_run_t *run)
{
    if (!vmsim_run_region(run, 0)) {
        return;
    }
    json_object *list = json_put(builder, builder->root, JSON_REGIONS, json_object_new_array());
    for (size_t row = 0; vmsim_run_region(run, row); row++) {
        json_object *object = json_append(builder, list, json_object_new_object());
        json_put(builder, object, PATH, json_new_name(vmsim_run_region(run, row)));
        for (size_t column = 0; column < REGION_METRIC_COUNT; column++) {
            const char *name = region_metric_table[column].name;
            uint64_t value;
            if (vmsim_run_region_whole(run, row, name, &value) == VMSIM_OK) {
                json_put(builder, object, name, json_object_new_uint64(value));
            } else {
                json_put_null(builder, object, name);
            }
        }
    }
}

/* A figure is null if the run's own is, so a null needs no keeping. */
static bool read_row(json_object *object, struct breakdown *breakdown)
{
    json_object *path = json_member(object, PATH, json_type_string);
    struct breakdown_row *row = path && strlen(json_object_get_string(path)) < REGION_PATH_SIZE
                                    ? breakdown_append(breakdown, json_object_get_string(path))
                                    : NULL;
    bool ok = row != NULL;
    for (size_t column = 0; ok && column < REGION_METRIC_COUNT; column++) {
        json_object *value = json_object_object_get(object, region_metric_table[column].name);
        ok = !value || json_whole(value, &row->of[column]);
    }
    return ok;
}

bool json_to_regions(json_object *list, struct breakdown *breakdown)
{
    *breakdown = (struct breakdown){0};
    if (!json_object_is_type(list, json_type_array)) {
        return !list;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < json_object_array_length(list); i++) {
        ok = read_row(json_object_array_get_idx(list, i), breakdown);
    }
    if (!ok) {
        breakdown_destroy(breakdown);
    }
    return ok;
}
