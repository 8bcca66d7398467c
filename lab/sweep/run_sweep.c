/* Makes a sweep's runs. Each input is read once, and its runs replay it from a queue. */
#include "lab/explain/explainer.h"
#include "lab/results/journal.h"
#include "lab/sweep/advice.h"
#include "lab/sweep/better_fit.h"
#include "lab/sweep/entropy.h"
#include "lab/sweep/parallel.h"
#include "lab/sweep/plan.h"
#include "lab/sweep/readings.h"
#include "lab/sweep/space.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* One call of vmsim_sweep_run. */
struct sweep_work {
    const vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    struct targets targets;
    struct reading *readings;
    size_t reading_count;
    struct journal journal; /* its file is null if there is none */
    size_t jobs_per_input;
    /* Reading an input counts 1, and so does each run that plays a QUEUE_PLAYED_OFTEN. */
    struct progress progress;
};

/* The part of that work that concerns one reading of an input. */
struct input_work {
    struct sweep_work *all;
    struct notes notes;
    struct trace_options trace;
    const struct reading *reading;
    struct target_work *targets;
    enum queue_kind queue_kind;
    struct event_queue *queue;
    struct trace_summary summary; /* complete once the input has been read */
    struct call_details details;  /* likewise; kept only for runs with a history */
    bool unreadable;
};

/* The part of that which concerns one target. */
struct target_work {
    struct input_work *input;
    vmsim_sweep_t sweep; /* a shallow copy, with only this target and workload seed */
    struct notes notes;
    struct space_work space;
};

/* Entropy, foresight and space go through the input more than once, even for a single run. */
static bool is_played_often(const vmsim_sweep_t *sweep, const char *input, size_t due)
{
    return due > 1 ||
           (due == 1 && (sweep->options.entropy_seeds > 0 || space_needs_queue(sweep, input) ||
                         policy_list_needs_foresight(&sweep->policies)));
}

static bool report_failure(const struct target_work *work, const vmsim_run_t *run,
                           const char *cause)
{
    return note_error(&work->notes, "under %s with seed %" PRIu64 ": %s", run->policy->name,
                      run->seed, cause);
}

/* Gives the replay all of the input's events. Returns false after a note of what went wrong. */
static bool feed(struct target_work *work, const vmsim_run_t *run, struct replay *replay)
{
    const vmsim_sweep_t *sweep = &work->sweep;
    bool fed;
    if (work->input->queue_kind == QUEUE_PLAYED_ONCE) {
        const bool two_jobs_each = sweep->options.jobs / 2 >= work->input->all->reading_count;
        fed = event_queue_stream(work->input->queue, run->input, &work->input->trace, replay,
                                 two_jobs_each, &work->input->summary);
    } else {
        const int error = event_queue_play(work->input->queue, replay, &work->input->all->progress);
        fed = error == 0 || (error != ECANCELED && report_failure(work, run, strerror(error)));
    }
    return replay_error(replay) ? report_failure(work, run, replay_error(replay)) : fed;
}

static bool replay_run(struct target_work *work, vmsim_run_t *run,
                       const struct replay_witness *witness)
{
    const vmsim_sweep_t *sweep = &work->sweep;
    struct observed_run observed = {sweep->callbacks, run};
    struct replay_options options =
        options_for_run(&sweep->options, &run->policy->config, run->seed);
    options.observer = callbacks_observer(&observed);
    options.history = run->has_history ? &run->history : NULL;
    options.witness = witness;
    options.breakdown = sweep->options.by_region ? &run->breakdown : NULL;
    struct replay *replay = replay_create(&options);
    if (!replay) {
        return report_failure(work, run, "out of memory");
    }
    const bool fed = feed(work, run, replay);
    if (fed) {
        replay_finish(replay, &run->metrics);
        run->findings = *replay_findings(replay);
        run->metrics.of[METRIC_FAILED_CALLS] = whole_figure(work->input->summary.failed_calls);
        run->metrics.of[METRIC_DAMAGED_LINES] = whole_figure(work->input->summary.damaged_lines);
    }
    replay_destroy(replay);
    return fed;
}

/* The failures go with the history, so that its picture can show them. */
static bool replay_and_explain(struct target_work *work, vmsim_run_t *run)
{
    const struct inquiry inquiry = {.outcomes = FAILED_PLACEMENTS | OTHER_FAILURES,
                                    .most_in_space = 8,
                                    .most_attempts = 64,
                                    .most_blocks = 8};
    struct explainer *explainer = explainer_create(&inquiry, &run->policy->config);
    if (!explainer) {
        return report_failure(work, run, "out of memory");
    }
    const bool ok = replay_run(work, run, explainer_witness(explainer));
    run->explanation = ok ? explainer_finish(explainer, &work->input->details) : NULL;
    explainer_destroy(explainer);
    return ok && (run->explanation || report_failure(work, run, "out of memory"));
}

/*
 * A history and the entropy describe a policy rather than a seed, so only its first run has them.
 */
static void make_run(struct target_work *work, vmsim_run_t *run)
{
    const vmsim_sweep_t *sweep = &work->sweep;
    const bool first_seed = run->seed == sweep->options.replay.seed;
    run->has_history = sweep->options.history && first_seed;
    bool ok = run->has_history ? replay_and_explain(work, run) : replay_run(work, run, NULL);
    if (ok && first_seed && sweep->options.entropy_seeds > 0 &&
        run->metrics.of[METRIC_PLACEMENTS].whole > 0) {
        ok = entropy_add_to_run(sweep, work->input->queue, run);
    }
    if (ok && sweep->options.space != SPACE_OFF) {
        ok = space_add_to_run(&work->space, run);
    }
    run->finished = ok;
    if (ok && work->input->all->journal.file) {
        journal_add(&work->input->all->journal, run);
    }
}

/* Job 0 fills the queue, so the reading is under way before any run can wait for it. */
static void do_job(void *context, size_t job)
{
    struct input_work *work = context;
    if (job == 0) {
        work->unreadable =
            work->queue_kind == QUEUE_PLAYED_OFTEN &&
            !event_queue_fill(work->queue, work->notes.input, &work->trace, &work->summary);
        return;
    }
    vmsim_run_t *run = reading_run(work->reading, job - 1);
    const size_t runs_per_target = reading_run_count(work->reading) / work->reading->targets;
    if (run_is_due(work->all->results, run) && !sweep_is_cancelled(work->all->sweep)) {
        make_run(&work->targets[(job - 1) / runs_per_target], run);
    }
}

static void add_reading_progress(void *progress, double share)
{
    progress_add(progress, share);
}

static struct notes notes_on_target(const struct sweep_work *work, size_t input)
{
    const vmsim_run_t *run = results_row(work->results, input, 0);
    return sweep_notes(work->sweep, run->details->label ? run->details->label : run->input);
}

static void point_out_findings_by_target(const struct sweep_work *work,
                                         const struct reading *reading)
{
    for (size_t i = 0; i < reading->targets; i++) {
        const struct notes notes = notes_on_target(work, reading->first_input + i);
        point_out_findings(&notes, work->results, reading->first_input + i,
                           work->targets.of[i].arch);
    }
}

static void advise(const struct input_work *work)
{
    const vmsim_sweep_t *sweep = work->all->sweep;
    const struct replay_options *options = &sweep->options.replay;
    const vmsim_run_t *first = reading_run(work->reading, 0);
    point_out_findings_by_target(work->all, work->reading);
    if (sweep->options.targets.arch_count == 1) {
        suggest_architecture(&work->notes, options->arch, work->summary.highest_address);
    }
    if (options->validate && first->finished &&
        !first->metrics.of[METRIC_MATCHED_ADDRESSES].known) {
        note(&work->notes, VMSIM_LEVEL_NOTE, 0,
             "no Linux process made this input, so Linux's rules for placing and merging do not "
             "apply, and there is nothing to validate");
    } else if (options->validate && work->all->results->policies == 1 &&
               work->reading->targets == 1) {
        /* A sweep over the policy's parameters, or over targets, is a search of its own. */
        suggest_better_fit(sweep, first);
    }
}

/* A workload that is read for each seed has its advice once all of them are done. */
static void advise_on_workloads(const struct sweep_work *work)
{
    const vmsim_results_t *results = work->results;
    for (const struct reading *reading = work->readings;
         reading < work->readings + work->reading_count; reading++) {
        const struct notes notes =
            sweep_notes(work->sweep, results->input_names[reading->first_input]);
        if (reading->seeds == results->seeds) {
            point_out_fixed_workload(&notes, results, reading->first_input,
                                     work->sweep->options.varies_workload);
        } else if (reading->first_seed == 0) {
            point_out_findings_by_target(work, reading);
        }
    }
}

/* Null if memory is short. */
static struct target_work *begin_targets(struct input_work *input)
{
    const struct reading *reading = input->reading;
    struct target_work *targets = calloc(reading->targets, sizeof *targets);
    for (size_t i = 0; targets && i < reading->targets; i++) {
        struct target_work *work = &targets[i];
        work->input = input;
        work->sweep = *input->all->sweep;
        work->sweep.options.workload_seed = input->trace.seed;
        options_choose_target(&work->sweep.options, input->all->targets.of[i]);
        work->notes = notes_on_target(input->all, reading->first_input + i);
        space_work_init(&work->space, &work->sweep, input->notes,
                        input->queue_kind == QUEUE_PLAYED_OFTEN ? input->queue : NULL);
    }
    return targets;
}

static void end_targets(const struct input_work *input)
{
    for (size_t i = 0; input->targets && i < input->reading->targets; i++) {
        space_work_destroy(&input->targets[i].space);
    }
    free(input->targets);
}

static void make_runs(struct input_work *work)
{
    const struct sweep_work *all = work->all;
    call_details_init(&work->details);
    if (all->sweep->options.history) {
        call_details_listen(&work->details, &work->trace.paths, &work->trace.observer);
    }
    in_parallel(work->queue_kind == QUEUE_PLAYED_OFTEN ? all->jobs_per_input : 1,
                1 + reading_run_count(work->reading), do_job, work);
    call_details_destroy(&work->details);
    if (all->sweep->options.space == SPACE_CURVE) {
        space_add_curves(&work->targets->space, all->results, work->reading->first_input,
                         all->jobs_per_input);
    }
    if (!work->unreadable && work->reading->seeds == all->results->seeds) {
        advise(work);
    }
}

static void run_reading(void *context, size_t index)
{
    struct sweep_work *all = context;
    const struct reading *reading = &all->readings[index];
    const size_t due = reading_count_due(reading);
    if (due == 0 || sweep_is_cancelled(all->sweep)) {
        return;
    }
    const vmsim_run_t *first = reading_run(reading, 0);
    struct input_work work = {
        .all = all,
        .reading = reading,
        .notes = sweep_notes(all->sweep, first->input),
        .trace = sweep_trace_options(all->sweep),
        .queue_kind =
            is_played_often(all->sweep, first->input, due) ? QUEUE_PLAYED_OFTEN : QUEUE_PLAYED_ONCE,
    };
    work.trace.seed = first->conditions.workload_seed;
    work.trace.progress = (struct progress_sink){add_reading_progress, &all->progress};
    work.queue = event_queue_create(work.queue_kind, all->sweep->options.replay.cancelled);
    work.targets = begin_targets(&work);
    if (work.queue && work.targets) {
        make_runs(&work);
    } else {
        note_error(&work.notes, "out of memory");
    }
    end_targets(&work);
    event_queue_destroy(work.queue);
}

/*
 * Returns whether every run that was due has finished. Readings go side by side only when one alone
 * has too few runs to keep the jobs busy.
 */
static bool run_all(struct sweep_work *work)
{
    const vmsim_sweep_t *sweep = work->sweep;
    size_t most_due = 1;
    size_t steps = 0;
    for (size_t i = 0; i < work->reading_count; i++) {
        const size_t due = reading_count_due(&work->readings[i]);
        most_due = max_u64(most_due, due);
        steps += due + is_played_often(sweep, reading_run(&work->readings[i], 0)->input, due);
    }
    work->jobs_per_input = min_u64(sweep->options.jobs, most_due);
    assert(work->jobs_per_input > 0);
    work->progress = (struct progress){sweep->callbacks, (double)steps, 0};
    in_parallel(sweep->options.jobs / work->jobs_per_input, work->reading_count, run_reading, work);
    advise_on_workloads(work);
    bool all_finished = true;
    for (size_t i = 0; i < work->reading_count; i++) {
        all_finished &= reading_count_due(&work->readings[i]) == 0;
    }
    return all_finished;
}

/* False if memory is short. */
static bool plan_work(struct sweep_work *work, const struct notes *notes)
{
    const struct target_lists *lists = &work->sweep->options.targets;
    targets_list(&work->targets, lists);
    if (work->targets.count < target_lists_count(lists)) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "%zu combination(s) of --arch and --range come to the same as earlier ones, and run "
             "once",
             target_lists_count(lists) - work->targets.count);
    }
    work->results = sweep_plan(work->sweep);
    work->readings = work->results
                         ? readings_list(work->results, work->targets.count, &work->reading_count)
                         : NULL;
    return work->readings != NULL;
}

static vmsim_status_t check_runnable(const vmsim_sweep_t *sweep)
{
    const struct notes notes = sweep_notes(sweep, NULL);
    if (sweep->inputs.count == 0 || sweep->policies.names.count == 0) {
        note_error(&notes, "a sweep needs at least one input and one policy");
        return VMSIM_INVALID_ARGS;
    }
    if (sweep->options.resume && sweep->options.journal[0] == '\0') {
        note_error(&notes, "there is no journal to resume from");
        return VMSIM_INVALID_ARGS;
    }
    return vmsim_sweep_check(sweep);
}

vmsim_status_t vmsim_sweep_run(const vmsim_sweep_t *sweep, vmsim_results_t **results)
{
    if (!results) {
        return VMSIM_INVALID_ARGS;
    }
    *results = NULL;
    if (!sweep || check_runnable(sweep) != VMSIM_OK) {
        return VMSIM_INVALID_ARGS;
    }
    const struct sweep_options *options = &sweep->options;
    const struct notes notes = sweep_notes(sweep, NULL);
    struct sweep_work work = {.sweep = sweep};
    if (!plan_work(&work, &notes)) {
        vmsim_results_destroy(work.results);
        note_error(&notes, "out of memory: too many runs");
        return VMSIM_NO_MEMORY;
    }
    vmsim_status_t status = VMSIM_UNAVAILABLE;
    if (options->journal[0] == '\0' ||
        journal_open(&work.journal, options->journal, work.results, options->resume, notes.sink)) {
        status = run_all(&work) ? VMSIM_OK : VMSIM_BAD_STATE;
        *results = work.results;
    } else {
        vmsim_results_destroy(work.results);
    }
    journal_close(&work.journal);
    free(work.readings);
    return status;
}
