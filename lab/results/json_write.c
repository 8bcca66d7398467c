/* Writes a result file. */
#include "base/json_builder.h"
#include "lab/results/json_run.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static json_object *new_fingerprint(uint64_t fingerprint)
{
    char digits[2 * sizeof fingerprint + 1];
    snprintf(digits, sizeof digits, "%016" PRIx64, fingerprint);
    return json_object_new_string(digits);
}

/* A shard describes its whole sweep, so that a merge can put each run back in its place. */
static void put_shard(struct json_builder *builder, const vmsim_results_t *results)
{
    json_object *shard = json_put(builder, builder->root, "shard", json_object_new_object());
    json_put(builder, shard, "number", json_object_new_uint64(results->shard.number));
    json_put(builder, shard, "count", json_object_new_uint64(results->shard.count));
    json_put(builder, shard, "sweep", new_fingerprint(results->fingerprint));
    json_put(builder, shard, "first_seed", json_object_new_uint64(results->runs->seed));
    json_put(builder, shard, "seeds", json_object_new_uint64(results->seeds));
    json_object *inputs = json_put(builder, shard, "inputs", json_object_new_array());
    json_object *policies = json_put(builder, shard, "policies", json_object_new_array());
    json_object *indexes = json_put(builder, shard, "indexes", json_object_new_array());
    for (size_t i = 0; i < results->inputs; i++) {
        json_append(builder, inputs, json_new_name(results->input_names[i]));
    }
    for (size_t i = 0; i < results->policies; i++) {
        json_append(builder, policies, json_new_name(results->named_policies[i].name));
    }
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            json_append(builder, indexes, json_object_new_uint64(i));
        }
    }
}

static void put_plugins(struct json_builder *builder, const struct plugin_builds *plugins)
{
    json_object *list = json_put(builder, builder->root, "plugins", json_object_new_array());
    for (size_t i = 0; i < plugins->count; i++) {
        json_object *entry = json_append(builder, list, json_object_new_object());
        json_put(builder, entry, "path", json_new_name(plugins->of[i].path));
        json_put(builder, entry, "fingerprint", new_fingerprint(plugins->of[i].fingerprint));
    }
}

static struct json_builder build(const vmsim_results_t *results)
{
    struct json_builder builder = json_begin();
    json_put(&builder, builder.root, "schema", json_object_new_int(RESULT_SCHEMA));
    json_object *list = json_put(&builder, builder.root, "runs", json_object_new_array());
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            json_append(&builder, list, json_from_run(results, &results->runs[i]));
        }
    }
    if (results->shard.count > 0) {
        put_shard(&builder, results);
    }
    if (results->plugins.count > 0) {
        put_plugins(&builder, &results->plugins);
    }
    json_put_space_curves(&builder, results);
    return builder;
}

vmsim_status_t vmsim_results_write(const vmsim_results_t *results, vmsim_write_fn *write,
                                   void *context)
{
    if (!results || !write) {
        return VMSIM_INVALID_ARGS;
    }
    const struct json_builder builder = build(results);
    const char *text = json_text(&builder, JSON_FILE_STYLE);
    vmsim_status_t status = VMSIM_NO_MEMORY;
    if (text) {
        const bool written = write(context, text, strlen(text)) && write(context, "\n", 1);
        status = written ? VMSIM_OK : VMSIM_UNAVAILABLE;
    }
    json_object_put(builder.root);
    return status;
}
