#include "lab/results/json_conditions.h"

#include "base/number.h"
#include "lab/results/json_values.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum field { ARCH, RANGE, RANGE_BYTES, RELEASE, WORKLOAD_SEED, PARAMETERS, WORKLOAD_PARAMETERS };

static const char *const keys[] = {
    [ARCH] = "arch",
    [RANGE] = "range",
    [RANGE_BYTES] = "range_bytes",
    [RELEASE] = "version",
    [WORKLOAD_SEED] = "workload_seed",
    [PARAMETERS] = "parameters",
    [WORKLOAD_PARAMETERS] = "workload_parameters",
};

static void put_parameters(struct json_builder *builder, enum field field,
                           const struct parameter_list *list)
{
    json_object *object = json_put(builder, builder->root, keys[field], json_object_new_object());
    const vmsim_parameter_t *parameter;
    for (size_t i = 0; (parameter = parameter_list_at(list, i)); i++) {
        json_put(builder, object, parameter->name,
                 parameter->word ? json_new_name(parameter->word)
                                 : json_object_new_uint64(parameter->number));
    }
}

void json_put_conditions(struct json_builder *builder, const vmsim_run_t *run)
{
    json_object *root = builder->root;
    const vmsim_conditions_t *conditions = vmsim_run_conditions(run);
    if (!conditions) {
        for (size_t i = 0; i < COUNT_OF(keys); i++) {
            json_put_null(builder, root, keys[i]);
        }
        return;
    }
    char range[VMSIM_FIGURE_SIZE];
    snprintf(range, sizeof range, "0x%" PRIx64 "-0x%" PRIx64, conditions->range.start,
             conditions->range.end);
    json_put(builder, root, keys[ARCH], json_new_name(conditions->arch));
    json_put(builder, root, keys[RANGE], json_object_new_string(range));
    json_put(builder, root, keys[RANGE_BYTES],
             json_object_new_uint64(range_size(conditions->range)));
    json_put(builder, root, keys[RELEASE], json_new_name(conditions->version));
    if (conditions->is_workload) {
        json_put(builder, root, keys[WORKLOAD_SEED],
                 json_object_new_uint64(conditions->workload_seed));
    } else {
        json_put_null(builder, root, keys[WORKLOAD_SEED]);
    }
    put_parameters(builder, PARAMETERS, &run->policy->parameters);
    put_parameters(builder, WORKLOAD_PARAMETERS, &run->details->parameters);
}

static const char *text_of(json_object *object, enum field field)
{
    return json_object_get_string(json_member(object, keys[field], json_type_string));
}

static bool read_name(const char *text, char *name, size_t size)
{
    return text && text[0] != '\0' && memccpy(name, text, '\0', size);
}

bool json_to_conditions(json_object *object, vmsim_conditions_t *conditions)
{
    *conditions = (vmsim_conditions_t){0};
    if (!json_object_object_get(object, keys[ARCH])) {
        return true;
    }
    const char *range = text_of(object, RANGE);
    json_object *seed = json_object_object_get(object, keys[WORKLOAD_SEED]);
    conditions->is_workload = seed != NULL;
    return read_name(text_of(object, ARCH), conditions->arch, sizeof conditions->arch) &&
           read_name(text_of(object, RELEASE), conditions->version, sizeof conditions->version) &&
           range &&
           number_parse_pair(range, strlen(range), '-', &conditions->range.start,
                             &conditions->range.end) &&
           conditions->range.start < conditions->range.end &&
           (!seed || json_whole(seed, &conditions->workload_seed));
}

static bool read_parameters(json_object *object, struct parameter_list *list)
{
    if (!object || list->count > 0) {
        return true;
    }
    if (!json_object_is_type(object, json_type_object)) {
        return false;
    }
    const struct json_object_iterator end = json_object_iter_end(object);
    for (struct json_object_iterator at = json_object_iter_begin(object);
         !json_object_iter_equal(&at, &end); json_object_iter_next(&at)) {
        json_object *value = json_object_iter_peek_value(&at);
        vmsim_parameter_t parameter = {.name = json_object_iter_peek_name(&at)};
        if (json_object_is_type(value, json_type_string)) {
            parameter.word = json_object_get_string(value);
        }
        if (!(parameter.word || json_whole(value, &parameter.number)) ||
            !parameter_list_add(list, parameter)) {
            return false;
        }
    }
    return true;
}

bool json_to_parameters(json_object *object, vmsim_results_t *results, const vmsim_run_t *run)
{
    struct named_policy *policy = &results->named_policies[run->policy - results->named_policies];
    struct input_details *input = &results->input_details[run->details - results->input_details];
    return read_parameters(json_object_object_get(object, keys[PARAMETERS]), &policy->parameters) &&
           read_parameters(json_object_object_get(object, keys[WORKLOAD_PARAMETERS]),
                           &input->parameters);
}
