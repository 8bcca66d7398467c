/* The JSON output. Result files are the lab's to write, since it also reads them. */
#include "cli/report/format.h"
#include "cli/report/json_document.h"
#include "cli/report/report.h"

/* Starts the document, and returns its list. */
static json_object *begin(struct json_builder *builder, const char *list_name)
{
    *builder = json_document_begin();
    return json_put(builder, builder->root, list_name, json_object_new_array());
}

bool json_runs(FILE *out, const vmsim_results_t *results)
{
    return vmsim_results_write(results, write_to_stream, out) != VMSIM_NO_MEMORY;
}

static json_object *new_bits(double bits)
{
    struct text text;
    snprintf(text.of, sizeof text.of, "%.3f", bits);
    return json_object_new_double_s(bits, text.of);
}

static void put_entropy(struct json_builder *builder, json_object *object,
                        const vmsim_bits_t *entropy)
{
    json_put(builder, object, "bits", new_bits(entropy->bits));
    json_put(builder, object, "lower_bound", json_object_new_boolean(entropy->lower_bound));
    json_put(builder, object, "low", new_bits(entropy->low));
    if (entropy->lower_bound) {
        json_put_null(builder, object, "high");
    } else {
        json_put(builder, object, "high", new_bits(entropy->high));
    }
    json_put(builder, object, "collisions", json_object_new_uint64(entropy->collisions));
}

bool json_entropy(FILE *out, const struct entropy_report *report)
{
    struct json_builder builder;
    json_object *list = begin(&builder, "objects");
    json_put(&builder, builder.root, "input", json_new_name(report->input));
    json_put(&builder, builder.root, "policy", json_new_name(report->policy));
    json_put(&builder, builder.root, "seeds",
             json_object_new_uint64(vmsim_entropy_seeds(report->entropy)));
    json_put(&builder, builder.root, "foresight", json_object_new_int(report->foresight));
    for (size_t i = 0; vmsim_entropy_at(report->entropy, i); i++) {
        const vmsim_entropy_object_t *placed = vmsim_entropy_at(report->entropy, i);
        json_object *object = json_append(&builder, list, json_object_new_object());
        json_put(&builder, object, "event", json_object_new_uint64(placed->event));
        json_put(&builder, object, "size", json_object_new_uint64(placed->size));
        json_put(&builder, object, "samples", json_object_new_uint64(placed->samples));
        put_entropy(&builder, object, placed->address);
        if (placed->given_previous) {
            put_entropy(&builder,
                        json_put(&builder, object, "given_previous", json_object_new_object()),
                        placed->given_previous);
        } else {
            json_put_null(&builder, object, "given_previous");
        }
    }
    return json_document_finish(out, &builder);
}

static void append_param(struct json_builder *builder, json_object *list,
                         const vmsim_policy_param_t *param)
{
    json_object *object = json_append(builder, list, json_object_new_object());
    json_put(builder, object, "name", json_object_new_string(param->name));
    json_put(builder, object, "summary", json_new_name(text_or_empty(param->summary)));
    if (!param->words) {
        json_put(builder, object, "default",
                 param->initial > param->maximum ? json_object_new_string("auto")
                                                 : json_object_new_uint64(param->initial));
        json_put(builder, object, "maximum", json_object_new_uint64(param->maximum));
        return;
    }
    json_put(builder, object, "default", json_object_new_string(param->words[param->initial]));
    json_object *values = json_put(builder, object, "values", json_object_new_array());
    for (uint64_t value = 0; value <= param->maximum; value++) {
        json_append(builder, values, json_object_new_string(param->words[value]));
    }
}

static void append_policy(struct json_builder *builder, json_object *list,
                          const vmsim_policy_t *policy)
{
    json_object *object = json_append(builder, list, json_object_new_object());
    json_put(builder, object, "name", json_new_name(policy->name));
    json_put(builder, object, "summary", json_new_name(text_or_empty(policy->summary)));
    json_object *params = json_put(builder, object, "parameters", json_object_new_array());
    for (size_t i = 0; i < policy->param_count; i++) {
        append_param(builder, params, &policy->params[i]);
    }
    json_put(builder, object, "version", json_object_new_uint64(policy->version));
    json_put(builder, object, "foresight",
             json_object_new_int(vmsim_policy_needs_foresight(policy)));
    json_object *lines = vmsim_plan_line_at(policy, 0)
                             ? json_put(builder, object, "plan", json_object_new_array())
                             : NULL;
    for (size_t i = 0; vmsim_plan_line_at(policy, i); i++) {
        json_append(builder, lines, json_new_name(vmsim_plan_line_at(policy, i)->text));
    }
}

bool json_policies(FILE *out, const struct policy_listing *listing)
{
    struct json_builder builder;
    json_object *list = begin(&builder, "policies");
    for (size_t i = 0; i < listing->count; i++) {
        append_policy(&builder, list, listing->policies[i]);
    }
    if (listing->plan_count > 0) {
        list = json_put(&builder, builder.root, "plans", json_object_new_array());
    }
    for (size_t i = 0; i < listing->plan_count; i++) {
        append_policy(&builder, list, listing->plans[i]);
    }
    return json_document_finish(out, &builder);
}
