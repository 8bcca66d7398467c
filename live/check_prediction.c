#include "live/check_prediction.h"

#include "base/clock.h"
#include "base/scratch.h"
#include "lab/sweep/progress.h"
#include "lab/sweep/sweep.h"
#include "live/gaps.h"
#include "live/tracer.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A prediction that is further than this from the measurement is called doubtful. */
#define TOLERATED_ERROR 0.03

#define SECOND_NS UINT64_C(1000000000)
#define RECORDING_LIMIT_NS (600 * SECOND_NS)

/* By default a run may take this many times as long as the recording, and this many seconds more.
 */
enum { SLOWDOWN_ALLOWED = 10 };

/*
 * Where exec's blocks lie changes the page tables by a few, which is several per cent in a small
 * program. So the recording and all the runs get the same addresses from exec.
 */
static const struct launch_options quiet_and_alike = {.unrandomised = true, .silent = true};

struct check {
    const vmsim_sweep_t *sweep;
    struct live_program program;
    struct notes notes;
    struct tracer_result recorded;
};

static bool record_once(struct check *check, FILE *trace)
{
    const struct linux_options *kernel = &check->sweep->options.replay.kernel;
    const uint64_t limit = check->program.time_limit_ns;
    struct tracer_options options = {.trace = trace,
                                     .method = check->program.method,
                                     .launch = quiet_and_alike,
                                     .time_limit_ns = limit != 0 ? limit : RECORDING_LIMIT_NS,
                                     .range = {0, impose_host_top()}};
    options.launch.stack_limit = kernel->stack_limit;
    options.launch.legacy_layout = kernel->legacy_layout;
    const uint64_t started = clock_now_ns();
    const struct tracer_result *result = &check->recorded;
    check->recorded = tracer_follow(check->program.command, &options);
    if (limit == 0) {
        check->program.time_limit_ns = SLOWDOWN_ALLOWED * (clock_now_ns() - started + SECOND_NS);
    }
    if (result->error != 0 || fflush(trace) != 0 || ferror(trace)) {
        return note_error(&check->notes, "cannot record it: %s",
                          strerror(result->error != 0 ? result->error : errno));
    }
    if (result->timed_out || result->interrupted) {
        return note_error(&check->notes,
                          result->timed_out
                              ? "it passed the time limit under no policy; see --time-limit"
                              : "interrupted");
    }
    if (result->started && result->exit_status != 0) {
        note(&check->notes, VMSIM_LEVEL_WARNING, 0, "it exits with %d even under no policy",
             result->exit_status);
    }
    gaps_point_out(&check->notes, result);
    return result->started;
}

/* The trace is gone by the time that a note is read, so its name and lines would not help. */
static void pass_note(void *context, const vmsim_note_t *original)
{
    const struct check *check = context;
    note(&check->notes, original->level, 0, "%s", original->text);
}

static bool rename_input(vmsim_results_t *results, const char *name)
{
    free(results->input_names[0]);
    results->input_names[0] = NULL;
    return results_name_input(results, 0, name);
}

static vmsim_status_t predict(struct check *check, FILE *trace, vmsim_results_t **results)
{
    char path[sizeof "/proc/self/fd/2147483647"];
    char *names[] = {path};
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(trace));
    struct callbacks callbacks = {
        .lock = PTHREAD_MUTEX_INITIALIZER, .on_note = pass_note, .note_context = check};
    vmsim_sweep_t replays = *check->sweep;
    replays.inputs = (struct name_list){.of = names, .count = 1};
    replays.callbacks = &callbacks;
    struct replay_options *options = &replays.options.replay;
    const vmsim_range_t on_host =
        range_intersect(options->placement_range, (vmsim_range_t){0, impose_host_top()});
    options_choose_target(&replays.options, (struct target){options->arch, on_host});
    if (options->arch->user_end >= impose_host_top()) {
        options->kernel.layout = LAYOUT_RECORDED;
    } else {
        note(&check->notes, VMSIM_LEVEL_NOTE, 0,
             "the prediction is for a real %s, but the program keeps the host's page tables, and "
             "what exec maps takes none of its room",
             options->arch->name);
    }
    const vmsim_status_t status = vmsim_sweep_run(&replays, results);
    if (*results && !rename_input(*results, check->program.name)) {
        vmsim_results_destroy(*results);
        *results = NULL;
        note_error(&check->notes, "out of memory");
        return VMSIM_NO_MEMORY;
    }
    return status;
}

static struct figure error_of(struct figure predicted, struct figure measured)
{
    if (!predicted.known || !measured.known) {
        return (struct figure){0};
    }
    struct figure error = real_figure(fabs((double)predicted.whole - (double)measured.whole) /
                                      (double)measured.whole);
    error.estimate = measured.estimate;
    return error;
}

/* A program that ended otherwise than in the recording did other work, so it has no error. */
static void add_measured(const struct check *check, vmsim_run_t *run, const vmsim_run_t *real)
{
    struct figure *both = run->metrics.of;
    const struct figure *measured = real->metrics.of;
    for (enum metric metric = METRIC_EXIT_STATUS; metric <= METRIC_USER_TIME_NS; metric++) {
        both[metric] = measured[metric];
    }
    both[METRIC_RECORDED_EXIT_STATUS] = whole_figure((uint64_t)check->recorded.exit_status);
    both[METRIC_MEASURED_FAILED_PLACEMENTS] = measured[METRIC_FAILED_PLACEMENTS];
    both[METRIC_MEASURED_PEAK_MAPPINGS] = measured[METRIC_PEAK_MAPPINGS];
    both[METRIC_MEASURED_PEAK_PAGE_TABLE_BYTES] = measured[METRIC_PEAK_PAGE_TABLE_BYTES];
    both[METRIC_MEASURED_PEAK_RESIDENT_BYTES] = measured[METRIC_PEAK_RESIDENT_BYTES];
    both[METRIC_MEASURED_PEAK_ANONYMOUS_BYTES] = measured[METRIC_PEAK_ANONYMOUS_BYTES];
    both[METRIC_MEASURED_FAULTS] = measured[METRIC_FAULTS];
    if (both[METRIC_EXIT_STATUS].whole == both[METRIC_RECORDED_EXIT_STATUS].whole &&
        !both[METRIC_TIMED_OUT].whole) {
        both[METRIC_MAPPINGS_ERROR] =
            error_of(both[METRIC_PEAK_MAPPINGS], measured[METRIC_PEAK_MAPPINGS]);
        both[METRIC_PAGE_TABLES_ERROR] =
            error_of(both[METRIC_PEAK_PAGE_TABLE_BYTES], measured[METRIC_PEAK_PAGE_TABLE_BYTES]);
    }
}

static void point_out_doubt(const struct check *check, const vmsim_run_t *run)
{
    const struct figure *figures = run->metrics.of;
    const double error =
        fmax(figures[METRIC_MAPPINGS_ERROR].real, figures[METRIC_PAGE_TABLES_ERROR].real);
    if (error > TOLERATED_ERROR) {
        note(&check->notes, VMSIM_LEVEL_NOTE, 0,
             "under %s with seed %" PRIu64
             " it measures %.1f%% off, so that prediction is doubtful",
             run->policy->name, run->seed, 100 * error);
    }
}

/* Returns false if vmsim was interrupted, and is to make no more runs. */
static bool measure(const struct check *check, vmsim_run_t *run)
{
    vmsim_run_t real = {.policy = run->policy, .seed = run->seed};
    const struct tracer_result result = impose_run(
        check->sweep, &check->program, (struct tracer_options){.launch = quiet_and_alike}, &real);
    run->finished = real.finished && !result.interrupted;
    if (run->finished) {
        add_measured(check, run, &real);
        point_out_doubt(check, run);
        gaps_point_out(&check->notes, &result);
    } else if (result.error != 0 && result.error != ECANCELED) {
        note_error(&check->notes, "under %s with seed %" PRIu64 ": %s", run->policy->name,
                   run->seed, strerror(result.error));
    }
    return !result.interrupted || note_error(&check->notes, "interrupted");
}

static bool measure_all(const struct check *check, vmsim_results_t *results)
{
    struct progress progress = {check->sweep->callbacks, (double)results_count(results), 0};
    bool goes_on = true;
    bool all_finished = true;
    for (size_t i = 0; i < results_count(results); i++) {
        vmsim_run_t *run = &results->runs[i];
        run->finished &= goes_on;
        if (run->finished) {
            goes_on = measure(check, run);
        }
        all_finished &= run->finished;
        progress_add(&progress, 1);
    }
    for (enum metric metric = METRIC_EXIT_STATUS; metric < METRIC_COUNT; metric++) {
        results->has_optional[metric] = true;
    }
    return all_finished;
}

vmsim_status_t check_prediction(const vmsim_sweep_t *sweep, const struct live_program *program,
                                vmsim_results_t **results)
{
    struct check check = {sweep, *program, sweep_notes(sweep, program->name), {0}};
    *results = NULL;
    FILE *trace = scratch_open();
    if (!trace) {
        note_error(&check.notes, "cannot make a file for the recording: %s", strerror(errno));
        return VMSIM_UNAVAILABLE;
    }
    const vmsim_status_t status =
        record_once(&check, trace) ? predict(&check, trace, results) : VMSIM_UNAVAILABLE;
    fclose(trace);
    if (!*results) {
        return status;
    }
    return measure_all(&check, *results) ? VMSIM_OK : VMSIM_BAD_STATE;
}
