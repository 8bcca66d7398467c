#include "lab/results/json_run.h"

#include "base/json_builder.h"

#include <math.h>

static void put_figure(struct json_builder *builder, json_object *object, enum metric metric,
                       struct figure figure)
{
    const char *key = metric_table[metric].name;
    if (!figure.known) {
        json_put_null(builder, object, key);
    } else if (metric_is_whole(metric)) {
        json_put(builder, object, key, json_object_new_uint64(figure.whole));
    } else {
        char text[VMSIM_FIGURE_SIZE];
        figure_format(metric, figure, text);
        json_put(builder, object, key, json_object_new_double_s(figure.real, text));
    }
}

json_object *json_from_run(const vmsim_results_t *results, const vmsim_run_t *run)
{
    struct json_builder builder = json_begin();
    json_put(&builder, builder.root, "input", json_new_name(run->input));
    json_put(&builder, builder.root, "policy", json_new_name(run->policy->name));
    json_put(&builder, builder.root, "seed", json_object_new_uint64(run->seed));
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (results_have(results, metric)) {
            put_figure(&builder, builder.root, metric, run->metrics.of[metric]);
        }
    }
    if (builder.failed) {
        json_object_put(builder.root);
    }
    return builder.failed ? NULL : builder.root;
}

json_object *json_member(json_object *object, const char *key, json_type type)
{
    json_object *value = json_object_object_get(object, key);
    return json_object_is_type(value, type) ? value : NULL;
}

bool json_whole(json_object *value, uint64_t *number)
{
    /* Tools that hold all numbers as doubles write 3 back as 3.0. */
    if (json_object_is_type(value, json_type_double)) {
        const double real = json_object_get_double(value);
        const bool exact = real >= 0 && real <= 0x1p53 && real == floor(real);
        *number = exact ? (uint64_t)real : 0;
        return exact;
    }
    const bool ok = json_object_is_type(value, json_type_int) && json_object_get_int64(value) >= 0;
    *number = ok ? json_object_get_uint64(value) : 0;
    return ok;
}

static bool read_figure(json_object *value, enum metric metric, struct figure *figure)
{
    *figure = (struct figure){.known = value != NULL};
    if (!value || metric_is_whole(metric)) {
        return !value || json_whole(value, &figure->whole);
    }
    figure->real = json_object_get_double(value);
    return (json_object_is_type(value, json_type_double) ||
            json_object_is_type(value, json_type_int)) &&
           figure->real >= 0 && figure->real < 1e18;
}

bool json_to_run(json_object *object, vmsim_run_t *run, const char **wrong_field)
{
    const char *field = "seed";
    bool ok = json_whole(json_object_object_get(object, field), &run->seed);
    for (enum metric metric = 0; ok && metric < METRIC_COUNT; metric++) {
        field = metric_table[metric].name;
        ok = read_figure(json_object_object_get(object, field), metric, &run->metrics.of[metric]);
    }
    *wrong_field = ok ? NULL : field;
    run->finished = ok;
    return ok;
}
