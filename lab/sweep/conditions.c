#include "lab/sweep/conditions.h"

#include "trace/trace.h"
#include "trace/workload/workload.h"

#include <stdio.h>
#include <vmsim/vmsim.h>

static vmsim_parameter_t policy_parameter(const vmsim_policy_param_t *param, uint64_t value)
{
    if (param->words) {
        return (vmsim_parameter_t){param->name, param->words[value], 0};
    }
    return value > param->maximum ? (vmsim_parameter_t){param->name, "auto", 0}
                                  : (vmsim_parameter_t){param->name, NULL, value};
}

bool conditions_describe_policy(struct named_policy *policy)
{
    const vmsim_policy_config_t *config = &policy->config;
    bool ok = true;
    for (size_t i = 0; ok && i < config->policy->param_count; i++) {
        ok = parameter_list_add(&policy->parameters,
                                policy_parameter(&config->policy->params[i], config->params[i]));
    }
    return ok && parameter_list_add(&policy->parameters,
                                    (vmsim_parameter_t){"guard", NULL, config->guard_pages});
}

/* The seed may differ from run to run, so it is among the conditions instead. */
static bool list_workload(const struct workload_parameters *workload, struct parameter_list *list)
{
    bool ok = true;
    for (enum parameter which = 0; ok && which < PARAMETER_KINDS; which++) {
        if (workload->taken[which] && which != PARAM_SEED) {
            ok = parameter_list_add(list, workload_parameter(workload, which));
        }
    }
    return ok;
}

/* A mistake in a workload's text is noted when the sweep comes to read it. */
bool conditions_describe_input(vmsim_results_t *results, size_t input,
                               const struct sweep_options *options, struct target target)
{
    const char *name = results->input_names[input];
    vmsim_conditions_t conditions = {.range = target.range};
    snprintf(conditions.arch, sizeof conditions.arch, "%s", target.arch->name);
    snprintf(conditions.version, sizeof conditions.version, "%s", vmsim_version());
    struct workload_parameters workload = {0};
    conditions.is_workload =
        trace_is_workload(name) &&
        workload_read(name, options->workload_seed, &(struct notes){0}, &workload);
    const bool varies =
        conditions.is_workload && options->varies_workload && !workload.given[PARAM_SEED];
    vmsim_run_t *runs = results_row(results, input, 0);
    for (size_t i = 0; i < results->policies * results->seeds; i++) {
        conditions.workload_seed = varies ? runs[i].seed : workload.of[PARAM_SEED];
        runs[i].conditions = conditions;
    }
    return !conditions.is_workload ||
           list_workload(&workload, &results->input_details[input].parameters);
}
