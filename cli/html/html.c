#include "cli/html/html.h"

#include "cli/html/attempts.h"
#include "cli/html/history.h"
#include "cli/html/page.h"
#include "cli/html/standings.h"
#include "cli/html/values.h"
#include "cli/report/failures.h"
#include "cli/report/format.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Bytes for all the histories together. With Chart.js and the tables, the page stays under 5 MB. */
enum { HISTORY_BUDGET = 4000000 };

/* A seed is a string, because JavaScript would round a large number. */
static void put_seed(struct json_builder *builder, const char *key, const vmsim_run_t *run)
{
    struct text digits;
    snprintf(digits.of, sizeof digits.of, "%" PRIu64, vmsim_run_seed(run));
    put_text(builder, builder->root, key, digits.of);
}

static void put_metrics(struct json_builder *builder)
{
    static const char *const unit_names[] = {
        [VMSIM_UNIT_COUNT] = "count",    [VMSIM_UNIT_BYTES] = "bytes", [VMSIM_UNIT_RATIO] = "ratio",
        [VMSIM_UNIT_NANOSECONDS] = "ns", [VMSIM_UNIT_BITS] = "bits",   [VMSIM_UNIT_MEAN] = "count",
    };
    json_object *list = json_put(builder, builder->root, "metrics", json_object_new_array());
    const vmsim_metric_t *metric;
    for (size_t i = 0; (metric = vmsim_metric_at(i)); i++) {
        json_object *object = json_append(builder, list, json_object_new_object());
        put_text(builder, object, "name", metric->name);
        put_text(builder, object, "meaning", metric->meaning);
        put_text(builder, object, "unit", unit_names[metric->unit]);
    }
}

/* For each metric: null, or its mean over the finished seeds, its margin, and any mark. */
static void put_figures(struct json_builder *builder, json_object *row,
                        const vmsim_results_t *results, size_t input, size_t policy)
{
    json_object *list = json_put(builder, row, "figures", json_object_new_array());
    for (size_t i = 0; vmsim_metric_at(i); i++) {
        double mean;
        double margin;
        if (vmsim_results_mean(results, input, policy, vmsim_metric_at(i)->name, &mean, &margin) >
            0) {
            json_object *pair = json_append(builder, list, json_object_new_array_ext(2));
            json_append(builder, pair, new_real(mean, 17));
            json_append(builder, pair, new_real(margin, 4));
            const bool is_bound =
                vmsim_results_mean_is_lower_bound(results, input, policy, vmsim_metric_at(i)->name);
            if (is_bound || mean_is_estimate(results, input, policy, vmsim_metric_at(i)->name)) {
                json_append(builder, pair, json_object_new_string(is_bound ? "bound" : "estimate"));
            }
        } else {
            json_append_null(builder, list);
        }
    }
}

/* Null if there is a history to draw. */
static const char *why_not_drawn(const vmsim_run_t *run, const vmsim_history_t **history)
{
    switch (vmsim_run_history(run, history)) {
    case VMSIM_OK:
        return NULL;
    case VMSIM_NO_MEMORY:
        return "memory ran short while its history was recorded";
    case VMSIM_NOT_FOUND:
        return "the input has no events";
    default:
        return vmsim_run_finished(run)
                   ? "the figures were merged or resumed, and those keep no history"
                   : "the run with the first seed did not finish";
    }
}

static void put_row(struct json_builder *builder, json_object *row, const vmsim_results_t *results,
                    size_t input, size_t policy)
{
    size_t finished = 0;
    for (size_t seed = 0; seed < vmsim_results_seeds(results); seed++) {
        finished += vmsim_run_finished(vmsim_results_run(results, input, policy, seed));
    }
    const vmsim_run_t *first = vmsim_results_run(results, input, policy, 0);
    const vmsim_policy_config_t *config = vmsim_run_config(first);
    const vmsim_history_t *history;
    put_text(builder, row, "policy", vmsim_run_policy(first));
    put_text(builder, row, "summary", config ? config->policy->summary : NULL);
    put_text(builder, row, "whyNotDrawn", why_not_drawn(first, &history));
    json_put(builder, row, "finished", json_object_new_uint64(finished));
    put_figures(builder, row, results, input, policy);
    if (history) {
        const size_t rows = vmsim_results_inputs(results) * vmsim_results_policies(results);
        json_put(builder, row, "spaces",
                 json_object_new_uint64(whole_or_zero(first, "address_spaces")));
        json_object *object = json_put(builder, row, "history", json_object_new_object());
        const size_t budget = HISTORY_BUDGET / rows;
        const size_t used =
            append_attempts(builder, json_put(builder, object, "attempts", json_object_new_array()),
                            first, vmsim_history_info(history)->space, budget / 2);
        put_history(builder, object, history, used < budget ? budget - used : 0);
    }
}

/* The page shows the same text as the tables do. */
static void put_failures(struct json_builder *builder, json_object *object,
                         const vmsim_results_t *results, size_t input)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (out) {
        table_recorded_failures(out, results, input);
    }
    builder->failed |= !out || fclose(out) != 0 || !text;
    put_text(builder, object, "failures", text);
    free(text);
}

static void put_inputs(struct json_builder *builder, const vmsim_results_t *results,
                       const struct comparison_options *options)
{
    json_object *list = json_put(builder, builder->root, "inputs", json_object_new_array());
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        json_object *object = json_append(builder, list, json_object_new_object());
        put_text(builder, object, "name", vmsim_run_label(vmsim_results_run(results, input, 0, 0)));
        put_failures(builder, object, results, input);
        put_standings(builder, json_put(builder, object, "standings", json_object_new_object()),
                      results, input, options);
        json_object *rows = json_put(builder, object, "rows", json_object_new_array());
        for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
            put_row(builder, json_append(builder, rows, json_object_new_object()), results, input,
                    policy);
        }
    }
}

static struct json_builder build_data(const vmsim_results_t *results, const char *command,
                                      const struct comparison_options *options)
{
    const size_t seeds = vmsim_results_seeds(results);
    struct json_builder builder = json_begin();
    put_text(&builder, builder.root, "version", PACKAGE_VERSION);
    put_text(&builder, builder.root, "command", command);
    json_put(&builder, builder.root, "seeds", json_object_new_uint64(seeds));
    put_seed(&builder, "firstSeed", vmsim_results_at(results, 0));
    put_seed(&builder, "lastSeed", vmsim_results_at(results, seeds - 1));
    put_metrics(&builder);
    put_standings(&builder, json_put(&builder, builder.root, "summary", json_object_new_object()),
                  results, ALL_INPUTS, options);
    put_inputs(&builder, results, options);
    return builder;
}

/*
 * With no "<" in it, no name can end the script element or open a comment there. These characters
 * occur only inside JSON's strings, where an escape means the same.
 */
static void print_for_script(FILE *out, const char *json)
{
    while (*json != '\0') {
        const size_t plain = strcspn(json, "<>&");
        fwrite(json, 1, plain, out);
        json += plain;
        if (*json != '\0') {
            fprintf(out, "\\u%04x", (unsigned char)*json++);
        }
    }
}

bool html_report(FILE *out, const vmsim_results_t *results, const char *command,
                 const struct comparison_options *options)
{
    const struct json_builder builder = build_data(results, command, options);
    const char *data = json_text(&builder, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);
    if (data) {
        const char *rest = strstr(html_page, HTML_DATA_TAG) + strlen(HTML_DATA_TAG);
        fwrite(html_page, 1, (size_t)(rest - html_page), out);
        print_for_script(out, data);
        fputs(rest, out);
    }
    json_object_put(builder.root);
    return data != NULL;
}
