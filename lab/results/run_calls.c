/* The public calls that read one run. */
#include "base/input_file.h"
#include "lab/results/results.h"

#include <string.h>

const char *vmsim_run_input(const vmsim_run_t *run)
{
    return run ? run->input : NULL;
}

const char *vmsim_run_policy(const vmsim_run_t *run)
{
    return run ? run->policy->name : NULL;
}

uint64_t vmsim_run_seed(const vmsim_run_t *run)
{
    return run ? run->seed : 0;
}

const char *vmsim_run_label(const vmsim_run_t *run)
{
    if (!run) {
        return NULL;
    }
    if (run->details->label) {
        return run->details->label;
    }
    return is_standard_input(run->input) ? "standard input" : run->input;
}

const vmsim_conditions_t *vmsim_run_conditions(const vmsim_run_t *run)
{
    return run && run->conditions.arch[0] != '\0' ? &run->conditions : NULL;
}

const vmsim_parameter_t *vmsim_run_policy_parameter(const vmsim_run_t *run, size_t index)
{
    return vmsim_run_conditions(run) ? parameter_list_at(&run->policy->parameters, index) : NULL;
}

const vmsim_parameter_t *vmsim_run_workload_parameter(const vmsim_run_t *run, size_t index)
{
    return vmsim_run_conditions(run) ? parameter_list_at(&run->details->parameters, index) : NULL;
}

const vmsim_policy_config_t *vmsim_run_config(const vmsim_run_t *run)
{
    return run && run->policy->config.policy ? &run->policy->config : NULL;
}

bool vmsim_run_finished(const vmsim_run_t *run)
{
    return run && run->finished;
}

/* VMSIM_OK if the run has a figure for the name, whose metric is then in `*metric`. */
static vmsim_status_t find_figure(const vmsim_run_t *run, const char *name, enum metric *metric)
{
    if (!run || !name) {
        return VMSIM_INVALID_ARGS;
    }
    *metric = metric_named(name);
    if (*metric == METRIC_COUNT) {
        return VMSIM_NOT_FOUND;
    }
    return run->finished && run->metrics.of[*metric].known ? VMSIM_OK : VMSIM_UNAVAILABLE;
}

vmsim_status_t vmsim_run_real(const vmsim_run_t *run, const char *metric, double *value)
{
    enum metric named;
    const vmsim_status_t status = value ? find_figure(run, metric, &named) : VMSIM_INVALID_ARGS;
    if (status == VMSIM_OK) {
        *value = figure_value(named, run->metrics.of[named]);
    }
    return status;
}

vmsim_status_t vmsim_run_whole(const vmsim_run_t *run, const char *metric, uint64_t *value)
{
    enum metric named;
    const vmsim_status_t status = value ? find_figure(run, metric, &named) : VMSIM_INVALID_ARGS;
    if (status != VMSIM_OK) {
        return status;
    }
    if (!metric_is_whole(named)) {
        return VMSIM_WRONG_TYPE;
    }
    *value = run->metrics.of[named].whole;
    return VMSIM_OK;
}

vmsim_status_t vmsim_run_text(const vmsim_run_t *run, const char *metric,
                              char text[VMSIM_FIGURE_SIZE])
{
    if (!text) {
        return VMSIM_INVALID_ARGS;
    }
    text[0] = '\0';
    enum metric named;
    const vmsim_status_t status = find_figure(run, metric, &named);
    if (status == VMSIM_OK) {
        figure_format(named, run->metrics.of[named], text);
    }
    return status;
}

bool vmsim_run_is_estimate(const vmsim_run_t *run, const char *metric)
{
    enum metric named;
    return find_figure(run, metric, &named) == VMSIM_OK && run->metrics.of[named].estimate;
}

bool vmsim_run_is_lower_bound(const vmsim_run_t *run, const char *metric)
{
    enum metric named;
    return find_figure(run, metric, &named) == VMSIM_OK && run->metrics.of[named].lower_bound;
}

const char *vmsim_run_region(const vmsim_run_t *run, size_t index)
{
    return run && run->finished && index < run->breakdown.count ? run->breakdown.rows[index].path
                                                                : NULL;
}

vmsim_status_t vmsim_run_region_whole(const vmsim_run_t *run, size_t index, const char *metric,
                                      uint64_t *value)
{
    if (!metric || !value || !vmsim_run_region(run, index)) {
        return VMSIM_INVALID_ARGS;
    }
    for (enum region_metric column = 0; column < REGION_METRIC_COUNT; column++) {
        if (strcmp(metric, region_metric_table[column].name) == 0) {
            enum metric own;
            if (find_figure(run, metric, &own) == VMSIM_UNAVAILABLE) {
                return VMSIM_UNAVAILABLE;
            }
            *value = run->breakdown.rows[index].of[column];
            return VMSIM_OK;
        }
    }
    return VMSIM_NOT_FOUND;
}

const vmsim_recorded_failure_t *vmsim_run_recorded_failure(const vmsim_run_t *run, size_t index)
{
    return run && run->finished && index < run->findings.failure_count
               ? &run->findings.failures[index]
               : NULL;
}

const char *vmsim_failure_cause_name(vmsim_failure_cause_t cause)
{
    static const char *const names[] = {[VMSIM_CAUSE_UNKNOWN] = "unknown",
                                        [VMSIM_CAUSE_SIZE] = "size",
                                        [VMSIM_CAUSE_FRAGMENTATION] = "fragmentation",
                                        [VMSIM_CAUSE_LIMIT] = "limit",
                                        [VMSIM_CAUSE_TAKEN] = "taken"};
    return (size_t)cause < COUNT_OF(names) ? names[cause] : NULL;
}

vmsim_status_t vmsim_run_history(const vmsim_run_t *run, const vmsim_history_t **history)
{
    if (!run || !history) {
        return VMSIM_INVALID_ARGS;
    }
    *history = NULL;
    if (!run->finished || !run->has_history) {
        return VMSIM_UNAVAILABLE;
    }
    if (run->history.incomplete) {
        return VMSIM_NO_MEMORY;
    }
    *history = run->history.fullest;
    return *history ? VMSIM_OK : VMSIM_NOT_FOUND;
}

const vmsim_explanation_t *vmsim_run_explanation(const vmsim_run_t *run)
{
    return run && run->finished ? run->explanation : NULL;
}
