#include "cli/report/format.h"
#include "cli/report/report.h"
#include "lab/results/json_run.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A document being built. json-c takes a null value for JSON's null, so failures are noted here. */
struct document {
    json_object *root;
    bool failed;
};

static json_object *put(struct document *document, json_object *object, const char *key,
                        json_object *value)
{
    if (!object || !value || json_object_object_add(object, key, value) != 0) {
        document->failed = true;
        json_object_put(value);
        return NULL;
    }
    return value;
}

static json_object *append(struct document *document, json_object *array, json_object *value)
{
    if (!array || !value || json_object_array_add(array, value) != 0) {
        document->failed = true;
        json_object_put(value);
        return NULL;
    }
    return value;
}

/*
 * JSON must be UTF-8, and a file name need not be. Each byte that is not becomes a question mark.
 */
static json_object *new_name(const char *name)
{
    char *copy = strdup(name);
    iconv_t decoder = iconv_open("UTF-32", "UTF-8");
    const bool ready = (intptr_t)decoder != -1;
    char *rest = copy;
    for (size_t left = strlen(name); copy && ready && left > 0;) {
        char scratch[256];
        char *decoded = scratch;
        size_t room = sizeof scratch;
        if (iconv(decoder, &rest, &left, &decoded, &room) == (size_t)-1 && errno != E2BIG) {
            *rest = '?';
        }
    }
    json_object *text = copy ? json_object_new_string(copy) : NULL;
    if (ready) {
        iconv_close(decoder);
    }
    free(copy);
    return text;
}

/* Starts the document, and returns its list. */
static json_object *begin(struct document *document, const char *list_name)
{
    *document = (struct document){.root = json_object_new_object()};
    put(document, document->root, "schema", json_object_new_int(JSON_SCHEMA));
    return put(document, document->root, list_name, json_object_new_array());
}

static bool finish(FILE *out, struct document *document)
{
    const int style =
        JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    errno = 0;
    const char *text =
        document->failed ? NULL : json_object_to_json_string_ext(document->root, style);
    /* json-c leaves out the parts that it finds no room for, and says so only in errno. */
    text = errno == ENOMEM || errno == EFBIG ? NULL : text;
    if (text) {
        fprintf(out, "%s\n", text);
    }
    json_object_put(document->root);
    return text != NULL;
}

static void put_null(struct document *document, json_object *object, const char *key)
{
    document->failed |= !object || json_object_object_add(object, key, NULL) != 0;
}

static void put_figure(struct document *document, json_object *object, enum metric metric,
                       struct figure figure)
{
    const char *key = metric_table[metric].name;
    if (!figure.known) {
        put_null(document, object, key);
    } else if (metric_is_whole(metric)) {
        put(document, object, key, json_object_new_uint64(figure.whole));
    } else {
        put(document, object, key,
            json_object_new_double_s(figure.real, format_exact(metric, figure).of));
    }
}

json_object *json_from_run(const struct results *results, const struct run *run)
{
    struct document document = {json_object_new_object(), false};
    put(&document, document.root, "input", new_name(run->input));
    put(&document, document.root, "policy", new_name(run->policy->name));
    put(&document, document.root, "seed", json_object_new_uint64(run->seed));
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (metric_is_shown(results, metric)) {
            put_figure(&document, document.root, metric, run->metrics.of[metric]);
        }
    }
    if (document.failed) {
        json_object_put(document.root);
    }
    return document.failed ? NULL : document.root;
}

/* All that `merge` needs to put the runs back in their places. */
static void put_shard(struct document *document, const struct results *results)
{
    struct text fingerprint;
    snprintf(fingerprint.of, sizeof fingerprint.of, "%016" PRIx64, results->fingerprint);
    json_object *shard = put(document, document->root, "shard", json_object_new_object());
    put(document, shard, "number", json_object_new_uint64(results->shard.number));
    put(document, shard, "count", json_object_new_uint64(results->shard.count));
    put(document, shard, "sweep", json_object_new_string(fingerprint.of));
    put(document, shard, "first_seed", json_object_new_uint64(results->runs->seed));
    put(document, shard, "seeds", json_object_new_uint64(results->seeds));
    json_object *inputs = put(document, shard, "inputs", json_object_new_array());
    json_object *policies = put(document, shard, "policies", json_object_new_array());
    json_object *indexes = put(document, shard, "indexes", json_object_new_array());
    for (size_t i = 0; i < results->inputs; i++) {
        append(document, inputs, new_name(results_at(results, i, 0)->input));
    }
    for (size_t i = 0; i < results->policies; i++) {
        append(document, policies, new_name(results_at(results, 0, i)->policy->name));
    }
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            append(document, indexes, json_object_new_uint64(i));
        }
    }
}

bool json_runs(FILE *out, const struct results *results)
{
    struct document document;
    json_object *list = begin(&document, "runs");
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            append(&document, list, json_from_run(results, &results->runs[i]));
        }
    }
    if (results->shard.count > 0) {
        put_shard(&document, results);
    }
    return finish(out, &document);
}

static json_object *new_bits(double bits)
{
    struct text text;
    snprintf(text.of, sizeof text.of, "%.3f", bits);
    return json_object_new_double_s(bits, text.of);
}

static void put_entropy(struct document *document, json_object *object,
                        const struct entropy *entropy)
{
    put(document, object, "bits", new_bits(entropy->bits));
    put(document, object, "lower_bound", json_object_new_boolean(entropy->lower_bound));
    put(document, object, "low", new_bits(entropy->low));
    if (entropy->lower_bound) {
        put_null(document, object, "high");
    } else {
        put(document, object, "high", new_bits(entropy->high));
    }
    put(document, object, "collisions", json_object_new_uint64(entropy->collisions));
}

bool json_entropy(FILE *out, const struct entropy_results *results)
{
    struct document document;
    json_object *list = begin(&document, "objects");
    put(&document, document.root, "input", new_name(results->input));
    put(&document, document.root, "policy", new_name(results->policy));
    put(&document, document.root, "seeds", json_object_new_uint64(results->seeds));
    for (size_t i = 0; i < results->count; i++) {
        const struct entropy_object *placed = &results->objects[i];
        json_object *object = append(&document, list, json_object_new_object());
        put(&document, object, "event", json_object_new_uint64(placed->event));
        put(&document, object, "size", json_object_new_uint64(placed->size));
        put(&document, object, "samples", json_object_new_uint64(placed->samples));
        put_entropy(&document, object, &placed->address);
        if (i > 0) {
            put_entropy(&document,
                        put(&document, object, "given_previous", json_object_new_object()),
                        &placed->given_previous);
        } else {
            put_null(&document, object, "given_previous");
        }
    }
    return finish(out, &document);
}

static void append_param(struct document *document, json_object *list,
                         const vmsim_policy_param_t *param)
{
    json_object *object = append(document, list, json_object_new_object());
    put(document, object, "name", json_object_new_string(param->name));
    put(document, object, "summary", json_object_new_string(param->summary));
    if (!param->words) {
        put(document, object, "default", json_object_new_uint64(param->initial));
        put(document, object, "maximum", json_object_new_uint64(param->maximum));
        return;
    }
    put(document, object, "default", json_object_new_string(param->words[param->initial]));
    json_object *values = put(document, object, "values", json_object_new_array());
    for (uint64_t value = 0; value <= param->maximum; value++) {
        append(document, values, json_object_new_string(param->words[value]));
    }
}

bool json_policies(FILE *out)
{
    struct document document;
    json_object *list = begin(&document, "policies");
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        const vmsim_policy_t *policy = vmsim_policy_at(i);
        json_object *object = append(&document, list, json_object_new_object());
        put(&document, object, "name", json_object_new_string(policy->name));
        put(&document, object, "summary", json_object_new_string(policy->summary));
        json_object *params = put(&document, object, "parameters", json_object_new_array());
        for (size_t p = 0; p < policy->param_count; p++) {
            append_param(&document, params, &policy->params[p]);
        }
    }
    return finish(out, &document);
}
