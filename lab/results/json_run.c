#include "lab/results/json_run.h"

#include "lab/results/json_conditions.h"
#include "lab/results/json_regions.h"

#include <string.h>

#define FAILURES "first_recorded_failures"

/* A run lists the metrics that have each of these. */
enum mark { MARK_ESTIMATE, MARK_LOWER_BOUND };

static const char *const mark_keys[] = {
    [MARK_ESTIMATE] = "estimates", [MARK_LOWER_BOUND] = "lower_bounds"};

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

/* A run from release 0.1.0, which has no final_mappings, does not say which figures are marked. */
static void put_marks(struct json_builder *builder, const struct metrics *metrics, enum mark mark)
{
    if (!metrics->of[METRIC_FINAL_MAPPINGS].known) {
        json_put_null(builder, builder->root, mark_keys[mark]);
        return;
    }
    json_object *list = json_put(builder, builder->root, mark_keys[mark], json_object_new_array());
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        const struct figure figure = metrics->of[metric];
        if (figure.known && (mark == MARK_ESTIMATE ? figure.estimate : figure.lower_bound)) {
            json_append(builder, list, json_object_new_string(metric_table[metric].name));
        }
    }
}

static void put_failures(struct json_builder *builder, const struct findings *findings)
{
    json_object *list = json_put(builder, builder->root, FAILURES, json_object_new_array());
    for (size_t i = 0; i < findings->failure_count; i++) {
        const vmsim_recorded_failure_t *failure = &findings->failures[i];
        json_object *object = json_append(builder, list, json_object_new_object());
        json_put(builder, object, "line", json_object_new_uint64(failure->line));
        json_put(builder, object, "size", json_object_new_uint64(failure->size));
        json_put(builder, object, "cause",
                 json_object_new_string(vmsim_failure_cause_name(failure->cause)));
        json_put(builder, object, "had_room", json_object_new_boolean(failure->had_room));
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
    if (!results->first_release) {
        put_marks(&builder, &run->metrics, MARK_ESTIMATE);
        put_marks(&builder, &run->metrics, MARK_LOWER_BOUND);
        json_put_conditions(&builder, run);
    }
    if (run->findings.failure_count > 0) {
        put_failures(&builder, &run->findings);
    }
    json_put_regions(&builder, run);
    if (builder.failed) {
        json_object_put(builder.root);
    }
    return builder.failed ? NULL : builder.root;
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

/* A name that this release does not know is passed over, as that metric's own field is. */
static bool read_marks(json_object *list, struct metrics *metrics, enum mark mark)
{
    if (!json_object_is_type(list, json_type_array)) {
        return !list;
    }
    for (size_t i = 0; i < json_object_array_length(list); i++) {
        json_object *name = json_object_array_get_idx(list, i);
        if (!json_object_is_type(name, json_type_string)) {
            return false;
        }
        const enum metric metric = metric_named(json_object_get_string(name));
        if (metric < METRIC_COUNT) {
            metrics->of[metric].estimate |= mark == MARK_ESTIMATE;
            metrics->of[metric].lower_bound |= mark == MARK_LOWER_BOUND;
        }
    }
    return true;
}

/* Release 0.1.0 did not say whether a sampled entropy was at its ceiling, so any may have been. */
static void doubt_sampled_entropy(struct metrics *metrics)
{
    for (enum metric metric = METRIC_ENTROPY_BITS; metric <= METRIC_ENTROPY_GIVEN_PREVIOUS_BITS;
         metric++) {
        metrics->of[metric].lower_bound = metrics->of[metric].known && metrics->of[metric].real > 0;
    }
}

static vmsim_failure_cause_t cause_named(const char *name)
{
    for (vmsim_failure_cause_t cause = 0; vmsim_failure_cause_name(cause); cause++) {
        if (strcmp(name, vmsim_failure_cause_name(cause)) == 0) {
            return cause;
        }
    }
    return VMSIM_CAUSE_UNKNOWN;
}

static bool read_failure(json_object *object, vmsim_recorded_failure_t *failure)
{
    json_object *cause = json_member(object, "cause", json_type_string);
    json_object *had_room = json_member(object, "had_room", json_type_boolean);
    if (!cause || !had_room) {
        return false;
    }
    failure->cause = cause_named(json_object_get_string(cause));
    failure->had_room = json_object_get_boolean(had_room);
    return json_whole(json_object_object_get(object, "line"), &failure->line) &&
           json_whole(json_object_object_get(object, "size"), &failure->size);
}

static bool read_failures(json_object *list, struct findings *findings)
{
    *findings = (struct findings){0};
    if (!json_object_is_type(list, json_type_array)) {
        return !list;
    }
    findings->failure_count = min_u64(json_object_array_length(list), COUNT_OF(findings->failures));
    bool ok = true;
    for (size_t i = 0; ok && i < findings->failure_count; i++) {
        ok = read_failure(json_object_array_get_idx(list, i), &findings->failures[i]);
    }
    return ok;
}

bool json_to_run(json_object *object, vmsim_run_t *run, const char **wrong_field)
{
    const char *field = "seed";
    bool ok = json_whole(json_object_object_get(object, field), &run->seed);
    for (enum metric metric = 0; ok && metric < METRIC_COUNT; metric++) {
        field = metric_table[metric].name;
        ok = read_figure(json_object_object_get(object, field), metric, &run->metrics.of[metric]);
    }
    for (enum mark mark = MARK_ESTIMATE; ok && mark <= MARK_LOWER_BOUND; mark++) {
        field = mark_keys[mark];
        ok = read_marks(json_object_object_get(object, field), &run->metrics, mark);
    }
    if (ok && !json_object_object_get(object, field)) {
        doubt_sampled_entropy(&run->metrics);
    }
    if (ok) {
        field = "range";
        ok = json_to_conditions(object, &run->conditions);
    }
    if (ok) {
        field = FAILURES;
        ok = read_failures(json_object_object_get(object, field), &run->findings);
    }
    if (ok) {
        field = JSON_REGIONS;
        ok = json_to_regions(json_object_object_get(object, field), &run->breakdown);
    }
    *wrong_field = ok ? NULL : field;
    run->finished = ok;
    return ok;
}
