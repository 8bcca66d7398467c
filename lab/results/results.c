#include "lab/results/results.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

vmsim_results_t *results_create(size_t inputs, size_t policies, size_t seeds)
{
    assert(inputs > 0 && policies > 0 && seeds > 0);
    vmsim_results_t *results = calloc(1, sizeof *results);
    if (!results) {
        return NULL;
    }
    const uint64_t count = saturating_multiply(saturating_multiply(inputs, policies), seeds);
    results->runs = calloc(count, sizeof *results->runs);
    results->input_names = calloc(inputs, sizeof *results->input_names);
    results->named_policies = calloc(policies, sizeof *results->named_policies);
    results->input_details = calloc(inputs, sizeof *results->input_details);
    if (!results->runs || !results->input_names || !results->input_details ||
        !results->named_policies) {
        vmsim_results_destroy(results);
        return NULL;
    }
    results->inputs = inputs;
    results->policies = policies;
    results->seeds = seeds;
    for (size_t i = 0; i < count; i++) {
        results->runs[i].policy = &results->named_policies[i / seeds % policies];
        results->runs[i].details = &results->input_details[i / seeds / policies];
    }
    return results;
}

bool results_name_input(vmsim_results_t *results, size_t input, const char *name)
{
    assert(input < results->inputs && !results->input_names[input]);
    results->input_names[input] = strdup(name);
    vmsim_run_t *runs = results_row(results, input, 0);
    for (size_t i = 0; i < results->policies * results->seeds; i++) {
        runs[i].input = results->input_names[input];
    }
    return results->input_names[input] != NULL;
}

bool results_name_policy(vmsim_results_t *results, size_t policy, const char *name)
{
    assert(policy < results->policies && !results->named_policies[policy].name);
    results->named_policies[policy].name = strdup(name);
    return results->named_policies[policy].name != NULL;
}

void vmsim_results_destroy(vmsim_results_t *results)
{
    if (!results) {
        return;
    }
    for (size_t i = 0; i < results_count(results); i++) {
        kept_history_destroy(&results->runs[i].history);
        vmsim_explanation_destroy(results->runs[i].explanation);
        free(results->runs[i].space_curve.points);
        breakdown_destroy(&results->runs[i].breakdown);
    }
    for (size_t i = 0; i < results->inputs; i++) {
        free(results->input_names[i]);
        free(results->input_details[i].label);
        parameter_list_destroy(&results->input_details[i].parameters);
    }
    for (size_t i = 0; i < results->policies; i++) {
        free(results->named_policies[i].name);
        parameter_list_destroy(&results->named_policies[i].parameters);
    }
    plugin_builds_destroy(&results->plugins);
    free(results->input_names);
    free(results->input_details);
    free(results->named_policies);
    free(results->runs);
    free(results);
}

size_t vmsim_results_inputs(const vmsim_results_t *results)
{
    return results ? results->inputs : 0;
}

size_t vmsim_results_policies(const vmsim_results_t *results)
{
    return results ? results->policies : 0;
}

size_t vmsim_results_seeds(const vmsim_results_t *results)
{
    return results ? results->seeds : 0;
}

const vmsim_run_t *vmsim_results_run(const vmsim_results_t *results, size_t input, size_t policy,
                                     size_t seed)
{
    return results && input < results->inputs && policy < results->policies && seed < results->seeds
               ? results_row(results, input, policy) + seed
               : NULL;
}

const vmsim_run_t *vmsim_results_at(const vmsim_results_t *results, size_t index)
{
    return results && index < results_count(results) ? &results->runs[index] : NULL;
}

const vmsim_space_point_t *vmsim_results_space_point(const vmsim_results_t *results, size_t input,
                                                     size_t policy, size_t index)
{
    const vmsim_run_t *run = vmsim_results_run(results, input, policy, 0);
    return run && run->finished && index < run->space_curve.count ? &run->space_curve.points[index]
                                                                  : NULL;
}

bool vmsim_results_have(const vmsim_results_t *results, const char *metric)
{
    const enum metric named = metric_named(metric);
    return results && named < METRIC_COUNT && results_have(results, named);
}

bool runs_have_same_figures(const vmsim_run_t *a, const vmsim_run_t *b)
{
    bool same = true;
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        const struct figure one = a->metrics.of[metric];
        const struct figure other = b->metrics.of[metric];
        same &= metric == METRIC_NS_PER_PLACEMENT ||
                (one.known == other.known && one.estimate == other.estimate &&
                 one.lower_bound == other.lower_bound &&
                 (metric_is_whole(metric) ? one.whole == other.whole : one.real == other.real));
    }
    return same;
}
