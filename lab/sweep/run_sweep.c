/* Makes a sweep's runs. Each input is read once, and its runs replay it from a queue. */
#include "lab/explain/explainer.h"
#include "lab/results/journal.h"
#include "lab/sweep/advice.h"
#include "lab/sweep/better_fit.h"
#include "lab/sweep/entropy.h"
#include "lab/sweep/parallel.h"
#include "lab/sweep/plan.h"
#include "lab/sweep/space.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

/* One call of vmsim_sweep_run. */
struct sweep_work {
    const vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    struct journal journal; /* its file is null if there is none */
    size_t jobs_per_input;
    /* Reading an input counts 1, and so does each run that plays a QUEUE_PLAYED_OFTEN. */
    struct progress progress;
};

/* The part of that work that concerns one input. */
struct input_work {
    struct sweep_work *all;
    struct notes notes;
    struct trace_options trace;
    vmsim_run_t *runs;
    enum queue_kind queue_kind;
    struct event_queue *queue;
    struct trace_summary summary; /* complete once the input has been read */
    struct call_details details;  /* likewise; kept only for runs with a history */
    struct space_work space;
    bool unreadable;
};

/* Whether the run is in this shard, and has not been made or restored from the journal. */
static bool is_due(const vmsim_results_t *results, const vmsim_run_t *run)
{
    const struct shard shard = results->shard;
    return !run->finished &&
           (shard.count == 0 || (size_t)(run - results->runs) % shard.count == shard.number - 1);
}

static size_t count_due(const vmsim_results_t *results, size_t input)
{
    size_t due = 0;
    for (size_t i = 0; i < results->policies * results->seeds; i++) {
        due += is_due(results, results_row(results, input, 0) + i);
    }
    return due;
}

/* Entropy, foresight and space go through the input more than once, even for a single run. */
static bool is_played_often(const vmsim_sweep_t *sweep, const char *input, size_t due)
{
    return due > 1 ||
           (due == 1 && (sweep->options.entropy_seeds > 0 || space_needs_queue(sweep, input) ||
                         policy_list_needs_foresight(&sweep->policies)));
}

static bool report_failure(const struct input_work *work, const vmsim_run_t *run, const char *cause)
{
    return note_error(&work->notes, "under %s with seed %" PRIu64 ": %s", run->policy->name,
                      run->seed, cause);
}

/* Gives the replay all of the input's events. Returns false after a note of what went wrong. */
static bool feed(struct input_work *work, const vmsim_run_t *run, struct replay *replay)
{
    const vmsim_sweep_t *sweep = work->all->sweep;
    bool fed;
    if (work->queue_kind == QUEUE_PLAYED_ONCE) {
        const bool two_jobs_each = sweep->options.jobs / 2 >= sweep->inputs.count;
        fed = event_queue_stream(work->queue, run->input, &work->trace, replay, two_jobs_each,
                                 &work->summary);
    } else {
        const int error = event_queue_play(work->queue, replay, &work->all->progress);
        fed = error == 0 || (error != ECANCELED && report_failure(work, run, strerror(error)));
    }
    return replay_error(replay) ? report_failure(work, run, replay_error(replay)) : fed;
}

static bool replay_run(struct input_work *work, vmsim_run_t *run,
                       const struct replay_witness *witness)
{
    const vmsim_sweep_t *sweep = work->all->sweep;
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
        run->metrics.of[METRIC_FAILED_CALLS] = whole_figure(work->summary.failed_calls);
        run->metrics.of[METRIC_DAMAGED_LINES] = whole_figure(work->summary.damaged_lines);
    }
    replay_destroy(replay);
    return fed;
}

/* The failures go with the history, so that its picture can show them. */
static bool replay_and_explain(struct input_work *work, vmsim_run_t *run)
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
    run->explanation = ok ? explainer_finish(explainer, &work->details) : NULL;
    explainer_destroy(explainer);
    return ok && (run->explanation || report_failure(work, run, "out of memory"));
}

/*
 * A history and the entropy describe a policy rather than a seed, so only its first run has them.
 */
static void make_run(struct input_work *work, vmsim_run_t *run)
{
    const vmsim_sweep_t *sweep = work->all->sweep;
    const bool first_seed = run->seed == sweep->options.replay.seed;
    run->has_history = sweep->options.history && first_seed;
    bool ok = run->has_history ? replay_and_explain(work, run) : replay_run(work, run, NULL);
    if (ok && first_seed && sweep->options.entropy_seeds > 0 &&
        run->metrics.of[METRIC_PLACEMENTS].whole > 0) {
        ok = entropy_add_to_run(sweep, work->queue, run);
    }
    if (ok && sweep->options.space != SPACE_OFF) {
        ok = space_add_to_run(&work->space, run);
    }
    run->finished = ok;
    if (ok && work->all->journal.file) {
        journal_add(&work->all->journal, run);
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
    } else if (is_due(work->all->results, &work->runs[job - 1])) {
        make_run(work, &work->runs[job - 1]);
    }
}

static void add_reading_progress(void *progress, double share)
{
    progress_add(progress, share);
}

static void advise(const struct input_work *work, size_t input)
{
    const vmsim_sweep_t *sweep = work->all->sweep;
    const struct replay_options *options = &sweep->options.replay;
    point_out_findings(&work->notes, work->all->results, input, options->arch);
    suggest_architecture(&work->notes, options->arch, work->summary.highest_address);
    if (options->validate && work->runs->finished &&
        !work->runs->metrics.of[METRIC_MATCHED_ADDRESSES].known) {
        note(&work->notes, VMSIM_LEVEL_NOTE, 0,
             "no Linux process made this input, so Linux's rules for placing and merging do not "
             "apply, and there is nothing to validate");
    } else if (options->validate && work->all->results->policies == 1) {
        /* A sweep over the policy's parameters is a search of its own. */
        suggest_better_fit(sweep, work->runs);
    }
}

static void run_input(void *context, size_t input)
{
    struct sweep_work *all = context;
    const size_t due = count_due(all->results, input);
    if (due == 0) {
        return;
    }
    const bool often = is_played_often(all->sweep, all->results->input_names[input], due);
    struct input_work work = {
        .all = all,
        .notes = sweep_notes(all->sweep, all->results->input_names[input]),
        .trace = sweep_trace_options(all->sweep),
        .runs = results_row(all->results, input, 0),
        .queue_kind = often ? QUEUE_PLAYED_OFTEN : QUEUE_PLAYED_ONCE,
    };
    work.trace.progress = (struct progress_sink){add_reading_progress, &all->progress};
    work.queue = event_queue_create(work.queue_kind);
    if (!work.queue) {
        note_error(&work.notes, "out of memory");
        return;
    }
    call_details_init(&work.details);
    if (all->sweep->options.history) {
        call_details_listen(&work.details, &work.trace.paths, &work.trace.observer);
    }
    const size_t count = all->results->policies * all->results->seeds;
    space_work_init(&work.space, all->sweep, work.notes, often ? work.queue : NULL);
    in_parallel(often ? all->jobs_per_input : 1, 1 + count, do_job, &work);
    if (all->sweep->options.space == SPACE_CURVE) {
        space_add_curves(&work.space, all->results, input, all->jobs_per_input);
    }
    space_work_destroy(&work.space);
    event_queue_destroy(work.queue);
    call_details_destroy(&work.details);
    if (!work.unreadable) {
        advise(&work, input);
    }
}

/*
 * Returns whether every run that was due has finished. Inputs go side by side only when one alone
 * has too few runs to keep the jobs busy.
 */
static bool run_all(struct sweep_work *work)
{
    const vmsim_sweep_t *sweep = work->sweep;
    const vmsim_results_t *results = work->results;
    size_t most_due = 1;
    size_t steps = 0;
    for (size_t input = 0; input < results->inputs; input++) {
        const size_t due = count_due(results, input);
        most_due = max_u64(most_due, due);
        steps += due + is_played_often(sweep, results->input_names[input], due);
    }
    work->jobs_per_input = min_u64(sweep->options.jobs, most_due);
    assert(work->jobs_per_input > 0);
    work->progress = (struct progress){sweep->callbacks, (double)steps, 0};
    in_parallel(sweep->options.jobs / work->jobs_per_input, results->inputs, run_input, work);
    bool all_finished = true;
    for (size_t input = 0; input < results->inputs; input++) {
        all_finished &= count_due(results, input) == 0;
    }
    return all_finished;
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
    struct sweep_work work = {.sweep = sweep, .results = sweep_plan(sweep)};
    if (!work.results) {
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
    return status;
}
