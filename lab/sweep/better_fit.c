#include "lab/sweep/better_fit.h"

#include "base/input_file.h"
#include "lab/replay/replay.h"

#include <inttypes.h>
#include <string.h>

/* A match is poor if more than one part in this many is wrong. */
enum { TOLERANCE = 50 };

/* Linux's tables vary by about this many pages between runs of one program. */
enum { TABLE_NOISE_PAGES = 4 };

static void count_file(void *count, const struct stat *file)
{
    (void)file;
    ++*(size_t *)count;
}

static bool can_read_again(const char *input)
{
    size_t files = 0;
    trace_for_each_file(input, count_file, &files);
    return files > 0 && !is_standard_input(input);
}

/* The input's notes have been given already, so these are dropped. False if the replay fails. */
static bool try_options(const char *input, const struct replay_options *options,
                        struct metrics *metrics)
{
    struct replay *replay = replay_create(options);
    if (!replay) {
        return false;
    }
    struct trace_summary summary;
    const bool ok = trace_read(input, &(struct trace_options){0},
                               &(struct event_sink){replay_accept, replay}, &summary);
    if (ok) {
        replay_finish(replay, metrics);
    }
    replay_destroy(replay);
    return ok;
}

static uint64_t missed_addresses(const struct metrics *metrics)
{
    return metrics->of[METRIC_PLACEMENTS].whole - metrics->of[METRIC_MATCHED_ADDRESSES].whole;
}

/* The policy must be `linux`. */
static size_t thp_parameter(const vmsim_policy_t *policy)
{
    size_t index = 0;
    while (strcmp(policy->params[index].name, "thp") != 0) {
        index++;
    }
    return index;
}

static void name_placement_options(const struct notes *notes, const struct replay_options *given,
                                   const struct replay_options *best, const struct metrics *metrics)
{
    const size_t thp = thp_parameter(given->policy.policy);
    const bool other_thp = best->policy.params[thp] != given->policy.params[thp];
    const bool other_layout = best->kernel.legacy_layout != given->kernel.legacy_layout;
    const char *layout = best->kernel.legacy_layout ? "--legacy-layout" : "no --legacy-layout";
    note(notes, VMSIM_LEVEL_NOTE, 0,
         "the addresses fit better with %s%s%s%s: %" PRIu64 " of %" PRIu64 " match",
         other_thp ? "--policy linux:thp=" : "",
         other_thp ? given->policy.policy->params[thp].words[best->policy.params[thp]] : "",
         other_thp && other_layout ? " and " : "", other_layout ? layout : "",
         metrics->of[METRIC_MATCHED_ADDRESSES].whole, metrics->of[METRIC_PLACEMENTS].whole);
}

/* Candidates that change less come first, and so win a tie. */
static void fit_addresses(const struct notes *notes, const struct replay_options *given,
                          const struct metrics *found)
{
    const size_t thp = thp_parameter(given->policy.policy);
    const uint64_t rules = given->policy.policy->params[thp].maximum + 1;
    struct replay_options best = *given;
    struct metrics best_metrics = *found;
    uint64_t rule = given->policy.params[thp];
    for (uint64_t i = 1; i < 2 * rules && missed_addresses(&best_metrics) > 0; i++) {
        rule = rule + 1 < rules ? rule + 1 : 0;
        struct replay_options candidate = *given;
        struct metrics metrics;
        candidate.addresses_only = true;
        candidate.policy.params[thp] = rule;
        candidate.kernel.legacy_layout = given->kernel.legacy_layout != (i >= rules);
        if (try_options(notes->input, &candidate, &metrics) &&
            missed_addresses(&metrics) < missed_addresses(&best_metrics)) {
            best = candidate;
            best_metrics = metrics;
        }
    }
    if (missed_addresses(&best_metrics) < missed_addresses(found)) {
        name_placement_options(notes, given, &best, &best_metrics);
    }
}

/* 0 unless both the prediction and the kernel's figure are known. */
static uint64_t table_error(const struct metrics *metrics)
{
    const struct figure predicted = metrics->of[METRIC_PEAK_PAGE_TABLE_BYTES];
    const struct figure recorded = metrics->of[METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES];
    return predicted.known && recorded.known
               ? max_u64(predicted.whole, recorded.whole) - min_u64(predicted.whole, recorded.whole)
               : 0;
}

static void fit_tables(const struct notes *notes, const struct replay_options *given,
                       const struct metrics *found)
{
    enum table_rule best = given->kernel.tables;
    struct metrics best_metrics = *found;
    for (enum table_rule rule = TABLES_RECLAIMED; rule <= TABLES_EAGER; rule++) {
        struct replay_options candidate = *given;
        struct metrics metrics;
        candidate.kernel.tables = rule;
        if (rule != given->kernel.tables && try_options(notes->input, &candidate, &metrics) &&
            table_error(&metrics) < table_error(&best_metrics)) {
            best = rule;
            best_metrics = metrics;
        }
    }
    if (best != given->kernel.tables) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "the page tables fit better with --page-tables %s: %" PRIu64
             " KiB, against the kernel's %" PRIu64,
             table_rule_name(best), best_metrics.of[METRIC_PEAK_PAGE_TABLE_BYTES].whole / KIB,
             found->of[METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES].whole / KIB);
    }
}

void suggest_better_fit(const vmsim_sweep_t *sweep, const vmsim_run_t *run)
{
    if (!run->finished || !can_read_again(run->input)) {
        return;
    }
    const struct notes notes = sweep_notes(sweep, run->input);
    const struct metrics *found = &run->metrics;
    const struct replay_options given =
        options_for_run(&sweep->options, &run->policy->config, run->seed);
    if (missed_addresses(found) > found->of[METRIC_PLACEMENTS].whole / TOLERANCE) {
        fit_addresses(&notes, &given, found);
    }
    if (table_error(found) >
        max_u64(found->of[METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES].whole / TOLERANCE,
                TABLE_NOISE_PAGES * arch_page_size(given.arch))) {
        fit_tables(&notes, &given, found);
    }
}
