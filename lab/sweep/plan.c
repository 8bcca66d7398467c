#include "lab/sweep/plan.h"

#include "lab/results/labels.h"
#include "lab/sweep/conditions.h"
#include "lab/sweep/fingerprint.h"

#include <vmsim/vmsim.h>

static void add_options(uint64_t *hash, const vmsim_sweep_t *sweep)
{
    const struct sweep_options *options = &sweep->options;
    const struct replay_options replay =
        options_for_run(options, sweep->policies.configs, options->replay.seed);
    const uint64_t values[] = {options_seeds(options),
                               options->entropy_seeds,
                               options->space,
                               options->strict,
                               options->by_region,
                               options->workload_seed,
                               replay.seed,
                               options->varies_workload,
                               replay.memory_bytes,
                               replay.swap_bytes,
                               replay.fit_size,
                               replay.tlb.entries[0],
                               replay.tlb.ways[0],
                               replay.tlb.entries[1],
                               replay.tlb.ways[1],
                               replay.huge_pages,
                               replay.ignore_hints,
                               replay.timed,
                               replay.validate,
                               replay.kernel.layout,
                               replay.kernel.tables,
                               replay.kernel.legacy_layout,
                               replay.kernel.stack_limit,
                               replay.kernel.address_limit,
                               replay.kernel.max_map_count};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        fingerprint_add(hash, values[i]);
    }
}

static void add_targets(uint64_t *hash, const struct targets *targets)
{
    for (size_t i = 0; i < targets->count; i++) {
        fingerprint_add_text(hash, targets->of[i].arch->name);
        fingerprint_add(hash, targets->of[i].range.start);
        fingerprint_add(hash, targets->of[i].range.end);
    }
}

static void add_file_size(void *total, const struct stat *file)
{
    uint64_t *bytes = total;
    *bytes += (uint64_t)file->st_size;
}

/* An input counts by its name and size, which are the same on every node of a cluster. */
static void add_inputs(uint64_t *hash, const struct name_list *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        uint64_t size = 0;
        trace_for_each_file(inputs->of[i], add_file_size, &size);
        fingerprint_add_text(hash, inputs->of[i]);
        fingerprint_add(hash, size);
    }
}

static void add_policies(uint64_t *hash, const struct policy_list *policies)
{
    for (size_t i = 0; i < policies->names.count; i++) {
        const vmsim_policy_config_t *config = &policies->configs[i];
        fingerprint_add_text(hash, policies->names.of[i]);
        fingerprint_add(hash, config->guard_pages);
        for (size_t param = 0; param < config->policy->param_count; param++) {
            fingerprint_add(hash, config->params[param]);
        }
    }
    for (size_t i = 0; i < policies->plugins.count; i++) {
        fingerprint_add(hash, policies->plugins.of[i].fingerprint);
    }
}

static uint64_t sweep_fingerprint(const vmsim_sweep_t *sweep, const struct targets *targets)
{
    uint64_t hash = 0;
    fingerprint_add_text(&hash, vmsim_version());
    add_options(&hash, sweep);
    add_targets(&hash, targets);
    add_inputs(&hash, &sweep->inputs);
    add_policies(&hash, &sweep->policies);
    return hash;
}

static bool describe_runs(const vmsim_sweep_t *sweep, const struct targets *targets,
                          vmsim_results_t *results)
{
    const struct plugin_builds *plugins = &sweep->policies.plugins;
    for (size_t i = 0; i < results_count(results); i++) {
        results->runs[i].seed = sweep->options.replay.seed + i % results->seeds;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < results->inputs; i++) {
        ok =
            results_name_input(results, i, sweep->inputs.of[i / targets->count]) &&
            conditions_describe_input(results, i, &sweep->options, targets->of[i % targets->count]);
    }
    for (size_t i = 0; ok && i < results->policies; i++) {
        results->named_policies[i].config = sweep->policies.configs[i];
        ok = results_name_policy(results, i, sweep->policies.names.of[i]) &&
             conditions_describe_policy(&results->named_policies[i]);
    }
    for (size_t i = 0; ok && i < plugins->count; i++) {
        ok = plugin_builds_add(&results->plugins, plugins->of[i].path, plugins->of[i].fingerprint);
    }
    return ok && results_label_inputs(results);
}

vmsim_results_t *sweep_plan(const vmsim_sweep_t *sweep)
{
    const struct sweep_options *options = &sweep->options;
    struct targets targets;
    targets_list(&targets, &options->targets);
    vmsim_results_t *results = results_create(sweep->inputs.count * targets.count,
                                              sweep->policies.names.count, options_seeds(options));
    if (!results || !describe_runs(sweep, &targets, results)) {
        vmsim_results_destroy(results);
        return NULL;
    }
    results->has_optional[METRIC_NS_PER_PLACEMENT] = options->replay.timed;
    for (enum metric metric = METRIC_SPACE_BOUND_BYTES; metric <= METRIC_SPACE_RATIO; metric++) {
        results->has_optional[metric] = options->space != SPACE_OFF;
    }
    results->has_optional[METRIC_SPACE_SAFE_BYTES] = options->space == SPACE_CURVE;
    results->shard = options->shard;
    results->fingerprint = sweep_fingerprint(sweep, &targets);
    return results;
}

vmsim_results_t *sweep_plan_for(const vmsim_sweep_t *sweep, const char *input)
{
    vmsim_sweep_t single = *sweep;
    single.inputs = (struct name_list){0};
    vmsim_results_t *results = name_list_add(&single.inputs, input) ? sweep_plan(&single) : NULL;
    name_list_destroy(&single.inputs);
    return results;
}

vmsim_results_t *sweep_plan_one(const vmsim_sweep_t *sweep, size_t policy)
{
    vmsim_sweep_t single = *sweep;
    single.policies.names = (struct name_list){.of = &sweep->policies.names.of[policy], .count = 1};
    single.policies.configs += policy;
    single.options.seeds = 1;
    single.options.varies_workload = false;
    single.options.shard = (struct shard){0};
    return sweep_plan(&single);
}
