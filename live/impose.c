#include "live/impose.h"

#include "lab/sweep/plan.h"
#include "live/mirror.h"
#include "live/tracer.h"

#include <errno.h>
#include <inttypes.h>
#include <sys/auxv.h>

/* The kernel put these random bytes on the first stack, which lies just under the top. */
uint64_t impose_host_top(void)
{
    const uint64_t power = bit_u64(highest_bit(getauxval(AT_RANDOM)) + 1);
#ifdef __x86_64__
    return power - TRACE_PAGE;
#else
    return power;
#endif
}

static struct replay_options options_on_host(const vmsim_sweep_t *sweep,
                                             const vmsim_policy_config_t *policy, uint64_t seed)
{
    struct replay_options options = options_for_run(&sweep->options, policy, seed);
    options.placement_range.end = min_u64(options.placement_range.end, impose_host_top());
    return options;
}

bool impose_check(const vmsim_sweep_t *sweep)
{
    const struct notes notes = sweep_notes(sweep, NULL);
    const struct policy_list *policies = &sweep->policies;
    const struct replay_options options = options_on_host(sweep, policies->configs, 0);
    if (arch_page_size(options.arch) != TRACE_PAGE) {
        return note_error(&notes,
                          "%s has pages of %" PRIu64 " KiB, and a real program's stay 4 KiB; "
                          "record it, and replay that under this --arch",
                          options.arch->name, arch_page_size(options.arch) / KIB);
    }
    if (range_is_empty(options.placement_range)) {
        return note_error(&notes,
                          "--range lies above this host's addresses, which end at 0x%" PRIx64,
                          impose_host_top());
    }
    for (size_t i = 0; i < policies->names.count; i++) {
        if (vmsim_policy_needs_foresight(policies->configs[i].policy)) {
            return note_error(&notes, "%s needs foresight, which a running program cannot give",
                              policies->names.of[i]);
        }
    }
    return true;
}

void impose_point_out_limits(const vmsim_sweep_t *sweep)
{
    const struct notes notes = sweep_notes(sweep, NULL);
    const struct replay_options asked =
        options_for_run(&sweep->options, sweep->policies.configs, 0);
    if (asked.placement_range.end > impose_host_top()) {
        note(&notes, VMSIM_LEVEL_NOTE, 0,
             "%s reaches higher than this host, so the program gets --range 0x%" PRIx64
             "-0x%" PRIx64,
             asked.arch->name, asked.placement_range.start, impose_host_top());
    }
}

static void fill_run(vmsim_run_t *run, const struct tracer_result *result)
{
    const struct measurements *measured = &result->measured;
    struct figure *figures = run->metrics.of;
    figures[METRIC_ADDRESS_SPACES] = whole_figure(measured->spaces);
    figures[METRIC_PLACEMENTS] = whole_figure(measured->placements);
    figures[METRIC_HONOURED_HINTS] = whole_figure(measured->honoured_hints);
    figures[METRIC_FAILED_PLACEMENTS] = whole_figure(measured->failed_placements);
    figures[METRIC_FAILED_BY_FRAGMENTATION] =
        whole_figure(measured->by_cause[VMSIM_CAUSE_FRAGMENTATION]);
    figures[METRIC_REFUSED_CALLS] = whole_figure(measured->refused_calls);
    figures[METRIC_RECORDED_FAILURES] = whole_figure(measured->failures);
    figures[METRIC_FAILED_CALLS] = whole_figure(measured->failed_calls);
    figures[METRIC_EXIT_STATUS] = whole_figure((uint64_t)result->exit_status);
    figures[METRIC_SIGNAL] = whole_figure((uint64_t)result->signal_number);
    figures[METRIC_TIMED_OUT] = whole_figure(result->timed_out);
    figures[METRIC_USER_TIME_NS] = real_figure((double)measured->user_ns);
    run->findings = measured->first;
    run->finished = true;

    const struct {
        uint64_t value;
        enum metric metric;
        bool may_be_low;
    } from_proc[] = {
        {measured->peak_mappings, METRIC_PEAK_MAPPINGS, result->uncounted_mappings > 0},
        {measured->final_mappings, METRIC_FINAL_MAPPINGS, false},
        {measured->peak_table_bytes, METRIC_PEAK_PAGE_TABLE_BYTES, false},
        {measured->peak_mapped_bytes, METRIC_PEAK_MAPPED_BYTES, false},
        {measured->peak_resident_bytes, METRIC_PEAK_RESIDENT_BYTES, false},
        {measured->peak_anonymous_bytes, METRIC_PEAK_ANONYMOUS_BYTES, false},
        {measured->faults, METRIC_FAULTS, false},
    };
    const bool lacks_spaces = result->unreadable_spaces + result->unmeasured_spaces > 0;
    for (size_t i = 0; i < COUNT_OF(from_proc); i++) {
        figures[from_proc[i].metric] =
            (struct figure){.known = from_proc[i].value != 0,
                            .estimate = from_proc[i].may_be_low || lacks_spaces,
                            .whole = from_proc[i].value};
    }
}

struct tracer_result impose_run(const vmsim_sweep_t *sweep, const struct live_program *program,
                                struct tracer_options options, vmsim_run_t *run)
{
    const struct notes notes = sweep_notes(sweep, program->name);
    const struct replay_options replay = options_on_host(sweep, &run->policy->config, run->seed);
    options.mirror = mirror_create(&replay, &notes);
    if (!options.mirror) {
        return (struct tracer_result){.error = ENOMEM};
    }
    options.method = program->method;
    options.time_limit_ns = program->time_limit_ns;
    options.range = replay.placement_range;
    options.max_map_count = replay.kernel.max_map_count;
    options.launch.address_limit = replay.kernel.address_limit;
    options.launch.stack_limit = replay.kernel.stack_limit;
    options.launch.legacy_layout = replay.kernel.legacy_layout;
    const struct tracer_result result = tracer_follow(program->command, &options);
    mirror_destroy(options.mirror);
    if (result.started && result.error == 0) {
        fill_run(run, &result);
    }
    return result;
}

vmsim_results_t *impose_first_policy(const vmsim_sweep_t *sweep, const struct live_program *program,
                                     FILE *trace, struct tracer_result *result)
{
    vmsim_results_t *results = sweep_plan_for(sweep, program->name);
    *result =
        results ? impose_run(sweep, program, (struct tracer_options){.trace = trace}, results->runs)
                : (struct tracer_result){.error = ENOMEM};
    if (!results || !results->runs->finished) {
        vmsim_results_destroy(results);
        return NULL;
    }
    for (enum metric metric = METRIC_EXIT_STATUS; metric <= METRIC_USER_TIME_NS; metric++) {
        results->has_optional[metric] = true;
    }
    return results;
}
