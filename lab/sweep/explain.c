#include "lab/sweep/explain.h"

#include "lab/explain/explanation.h"
#include "lab/sweep/advice.h"
#include "lab/sweep/plan.h"

#include <inttypes.h>
#include <string.h>

vmsim_status_t study_out_of_memory(const struct study *study)
{
    note_error(&study->notes, "out of memory");
    return VMSIM_NO_MEMORY;
}

vmsim_status_t study_open(struct study *study, const vmsim_sweep_t *sweep, size_t policies)
{
    *study = (struct study){.sweep = sweep, .notes = sweep_notes(sweep, NULL)};
    call_details_init(&study->details);
    if (sweep->inputs.count != 1 || sweep->policies.names.count != policies) {
        note_error(&study->notes, policies == 1 ? "explain needs one INPUT and one --policy"
                                                : "diff needs one INPUT and two policies");
        return VMSIM_INVALID_ARGS;
    }
    if (sweep_check_one_target(sweep) != VMSIM_OK) {
        return VMSIM_INVALID_ARGS;
    }
    study->notes.input = sweep->inputs.of[0];
    study->queue = event_queue_create(QUEUE_PLAYED_OFTEN, sweep->options.replay.cancelled);
    if (!study->queue) {
        return study_out_of_memory(study);
    }
    struct trace_options options = sweep_trace_options(sweep);
    call_details_listen(&study->details, &options.paths, &options.observer);
    if (!event_queue_fill(study->queue, study->notes.input, &options, &study->summary)) {
        return VMSIM_BAD_STATE;
    }
    suggest_architecture(&study->notes, sweep->options.replay.arch, study->summary.highest_address);
    return VMSIM_OK;
}

void study_close(struct study *study)
{
    event_queue_destroy(study->queue);
    call_details_destroy(&study->details);
}

static struct replay_options options_of(const struct study *study, size_t policy)
{
    const struct sweep_options *options = &study->sweep->options;
    return options_for_run(options, &study->sweep->policies.configs[policy], options->replay.seed);
}

static vmsim_status_t fail_run(const struct study *study, size_t policy, const char *cause)
{
    note_error(&study->notes, "under %s with seed %" PRIu64 ": %s",
               vmsim_sweep_policy(study->sweep, policy), study->sweep->options.replay.seed, cause);
    return VMSIM_BAD_STATE;
}

static vmsim_status_t play(const struct study *study, size_t policy,
                           const struct replay_options *options, vmsim_run_t *run)
{
    struct replay *replay = replay_create(options);
    if (!replay) {
        return study_out_of_memory(study);
    }
    const int error = event_queue_play(study->queue, replay, NULL);
    const char *cause = error != 0 ? strerror(error) : replay_error(replay);
    const vmsim_status_t status = cause ? fail_run(study, policy, cause) : VMSIM_OK;
    if (status == VMSIM_OK) {
        replay_finish(replay, &run->metrics);
        run->findings = *replay_findings(replay);
        run->metrics.of[METRIC_FAILED_CALLS] = whole_figure(study->summary.failed_calls);
        run->metrics.of[METRIC_DAMAGED_LINES] = whole_figure(study->summary.damaged_lines);
        run->finished = true;
    }
    replay_destroy(replay);
    return status;
}

vmsim_status_t study_measure(const struct study *study, size_t policy,
                             struct replay_observer observer, struct metrics *metrics)
{
    struct replay_options options = options_of(study, policy);
    options.observer = observer;
    vmsim_run_t run = {0};
    const vmsim_status_t status = play(study, policy, &options, &run);
    *metrics = run.metrics;
    return status;
}

static bool has_same_peaks(const struct metrics *first, const struct metrics *second)
{
    bool same = true;
    for (size_t i = 0; i < PEAK_COUNT; i++) {
        same &= first->of[explained_peaks[i]].whole == second->of[explained_peaks[i]].whole;
    }
    return same;
}

static vmsim_status_t repeat_run(const struct study *study, size_t policy,
                                 const struct explainer *explainer, const struct metrics *first,
                                 vmsim_run_t *run)
{
    struct replay_options options = options_of(study, policy);
    options.witness = explainer_witness(explainer);
    const vmsim_status_t status = play(study, policy, &options, run);
    return status != VMSIM_OK || has_same_peaks(first, &run->metrics)
               ? status
               : fail_run(study, policy,
                          "the policy gave other answers when the run was repeated; it must draw "
                          "its random numbers from the view, and keep nothing between runs");
}

vmsim_status_t study_explain(const struct study *study, size_t policy,
                             const struct inquiry *inquiry, vmsim_explanation_t **explanation)
{
    vmsim_results_t *results = sweep_plan_one(study->sweep, policy);
    struct explainer *explainer =
        explainer_create(inquiry, &study->sweep->policies.configs[policy]);
    vmsim_status_t status =
        results && explainer ? repeat_run(study, policy, explainer, inquiry->peaks, results->runs)
                             : study_out_of_memory(study);
    *explanation = status == VMSIM_OK ? explainer_finish(explainer, &study->details) : NULL;
    if (*explanation) {
        (*explanation)->results = results;
    } else {
        vmsim_results_destroy(results);
        status = status == VMSIM_OK ? study_out_of_memory(study) : status;
    }
    explainer_destroy(explainer);
    return status;
}

static vmsim_status_t explain(const struct study *study, uint64_t event,
                              vmsim_explanation_t **explanation)
{
    struct metrics metrics;
    const vmsim_status_t status = study_measure(study, 0, (struct replay_observer){0}, &metrics);
    if (status != VMSIM_OK) {
        return status;
    }
    if (event > metrics.of[METRIC_EVENTS].whole) {
        note_error(&study->notes, "there is no event %" PRIu64 ": the input has %" PRIu64, event,
                   metrics.of[METRIC_EVENTS].whole);
        return VMSIM_NOT_FOUND;
    }
    const struct inquiry inquiry = {.events = {event},
                                    .outcomes = metrics.of[METRIC_FAILED_PLACEMENTS].whole > 0
                                                    ? FAILED_PLACEMENTS
                                                    : OTHER_FAILURES,
                                    .most_in_space = 1,
                                    .most_attempts = event == 0 ? 1 : 0,
                                    .most_blocks = SIZE_MAX,
                                    .peaks = &metrics};
    return study_explain(study, 0, &inquiry, explanation);
}

vmsim_status_t vmsim_sweep_explain(const vmsim_sweep_t *sweep, uint64_t event,
                                   vmsim_explanation_t **explanation)
{
    if (explanation) {
        *explanation = NULL;
    }
    if (!sweep || !explanation) {
        return VMSIM_INVALID_ARGS;
    }
    struct study study;
    vmsim_status_t status = study_open(&study, sweep, 1);
    if (status == VMSIM_OK) {
        status = explain(&study, event, explanation);
    }
    study_close(&study);
    return status;
}
