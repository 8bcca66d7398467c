#include "lab/sweep/space.h"

#include "base/input_file.h"
#include "lab/fit/bound.h"
#include "lab/fit/movable.h"
#include "lab/sweep/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* "auto" takes an input whose calls, times its runs, are at most this. Touches do not count, */
    AUTO_MOST_CALLS = 60000,
    /* but an input with more events than this, touches and all, is not even looked at. */
    AUTO_MOST_EVENTS = 2000000,
    /* A curve ends once no seed has failed on this many rungs, which is half as large again. */
    CLEAN_RUNGS = 41,
};

static bool can_be_read_again(const char *input)
{
    struct stat file;
    return !is_standard_input(input) && (!input_status(input, &file) || S_ISREG(file.st_mode));
}

/* Under "auto", a long input must not pay for a temporary file that nothing will use. */
bool space_needs_queue(const vmsim_sweep_t *sweep, const char *input)
{
    return sweep->options.space != SPACE_OFF &&
           (sweep->options.space != SPACE_AUTO || !can_be_read_again(input));
}

void space_work_init(struct space_work *work, const vmsim_sweep_t *sweep, struct notes notes,
                     struct event_queue *source)
{
    *work = (struct space_work){.sweep = sweep, .notes = notes, .source = source};
    pthread_mutex_init(&work->lock, NULL);
}

void space_work_destroy(struct space_work *work)
{
    event_queue_destroy(work->movable);
    pthread_mutex_destroy(&work->lock);
}

/* The placement range is all the room that there is. Limits would refuse what is to be fitted. */
static struct replay_options trial_options(const struct space_work *work, const vmsim_run_t *run)
{
    struct replay_options options =
        options_for_run(&work->sweep->options, &run->policy->config, run->seed);
    options.kernel.address_limit = 0;
    options.kernel.stack_limit = 0;
    options.kernel.max_map_count = 0;
    options.memory_bytes = ARCH_MAX_PAGE_SIZE;
    options.swap_bytes = 0;
    options.addresses_only = true;
    options.movable_only = true;
    options.stops_at_failure = true;
    options.timed = false;
    options.validate = false;
    return options;
}

struct copying {
    struct movable_filter filter;
    struct event_queue *queue;
    uint64_t calls;
    uint64_t most_calls;
};

static bool copy_event(void *context, const struct event *event)
{
    struct copying *copying = context;
    struct event movable = *event;
    if (!movable_rewrite(&copying->filter, &movable)) {
        return true;
    }
    copying->calls += movable.begins_call && movable.kind != EVENT_NOTHING;
    return copying->calls <= copying->most_calls && event_queue_push(copying->queue, &movable);
}

/* The first reading has given the notes. Returns an errno value. */
static int read_again(const struct space_work *work, const struct event_sink *sink)
{
    struct trace_options options = sweep_trace_options(work->sweep);
    options.notes = (struct note_sink){0};
    return trace_read(work->notes.input, &options, sink, &(struct trace_summary){0}) ? 0 : EIO;
}

static enum space_state report_broken(const struct space_work *work, const char *cause)
{
    note_error(&work->notes, "in the search for the smallest space: %s", cause);
    return SPACE_BROKEN;
}

static enum space_state copy_movable(struct space_work *work)
{
    const vmsim_sweep_t *sweep = work->sweep;
    const uint64_t runs = sweep->policies.names.count * options_seeds(&sweep->options);
    work->movable = event_queue_create(QUEUE_PLAYED_OFTEN, sweep->options.replay.cancelled);
    if (!work->movable) {
        return report_broken(work, "out of memory");
    }
    struct copying copying = {
        .filter.keeps_time = policy_list_needs_foresight(&sweep->policies),
        .queue = work->movable,
        .most_calls = sweep->options.space == SPACE_AUTO ? AUTO_MOST_CALLS / runs : UINT64_MAX};
    const struct event_sink sink = {copy_event, &copying};
    const int read_error =
        work->source ? event_queue_visit(work->source, &sink) : read_again(work, &sink);
    if (copying.calls > copying.most_calls) {
        return SPACE_LEFT_OUT;
    }
    const int write_error = event_queue_close(work->movable);
    return read_error == 0 && write_error == 0
               ? SPACE_READY
               : report_broken(work, strerror(write_error != 0 ? write_error : read_error));
}

static enum space_state find_bound(struct space_work *work, const struct replay_options *options)
{
    struct space_bound bound;
    if (!space_bound_begin(&bound, options)) {
        return report_broken(work, "out of memory");
    }
    const int error =
        event_queue_visit(work->movable, &(struct event_sink){space_bound_accept, &bound});
    const char *problem = error != 0 ? strerror(error) : replay_error(bound.replay);
    const enum space_state state = problem ? report_broken(work, problem) : SPACE_READY;
    replay_destroy(bound.replay);
    work->ladder =
        (struct ladder){bound.bytes, range_size(options->placement_range), bound.page_size};
    return state;
}

static enum space_state prepare(struct space_work *work, const vmsim_run_t *run)
{
    if (work->sweep->options.space == SPACE_AUTO &&
        run->metrics.of[METRIC_EVENTS].whole > AUTO_MOST_EVENTS) {
        return SPACE_LEFT_OUT;
    }
    const struct replay_options options = trial_options(work, run);
    const enum space_state state = copy_movable(work);
    return state == SPACE_READY ? find_bound(work, &options) : state;
}

static void notice_failure(void *failed, const vmsim_placed_t *placed)
{
    *(bool *)failed |= placed->failed;
}

struct trial {
    const struct space_work *work;
    const vmsim_run_t *run;
};

static enum trial_result try_size(const void *context, uint64_t size)
{
    const struct trial *trial = context;
    struct replay_options options = trial_options(trial->work, trial->run);
    const vmsim_range_t room = options.placement_range;
    options.placement_range = range_contains(room, arch_user_range(options.arch))
                                  ? aligned_space(room, size)
                                  : (vmsim_range_t){room.start, room.start + size};
    bool failed = false;
    options.observer = (struct replay_observer){.placed = notice_failure, .context = &failed};
    struct replay *replay = replay_create(&options);
    const int error = replay ? event_queue_play(trial->work->movable, replay, NULL) : ENOMEM;
    const char *problem = error != 0 ? strerror(error) : failed ? NULL : replay_error(replay);
    if (problem) {
        note_error(&trial->work->notes,
                   "under %s with seed %" PRIu64 ", in a space of %" PRIu64 " bytes: %s",
                   trial->run->policy->name, trial->run->seed, size, problem);
    }
    if (replay) {
        replay_destroy(replay);
    }
    return problem ? TRIAL_BROKEN : failed ? TRIAL_FAILS : TRIAL_FITS;
}

bool space_add_to_run(struct space_work *work, vmsim_run_t *run)
{
    pthread_mutex_lock(&work->lock);
    if (work->state == SPACE_UNPREPARED) {
        work->state = prepare(work, run);
    }
    pthread_mutex_unlock(&work->lock);
    if (work->state != SPACE_READY) {
        return work->state == SPACE_LEFT_OUT;
    }
    struct figure *figures = run->metrics.of;
    const uint64_t bound = work->ladder.bound;
    figures[METRIC_SPACE_BOUND_BYTES] = whole_figure(bound);
    if (bound == 0) {
        figures[METRIC_SPACE_NEEDED_BYTES] = whole_figure(0);
        return true;
    }
    uint64_t needed;
    const enum trial_result result = find_smallest_space(
        &work->ladder, (struct trials){try_size, &(struct trial){work, run}}, &needed);
    if (result == TRIAL_FITS) {
        figures[METRIC_SPACE_NEEDED_BYTES] = whole_figure(needed);
        figures[METRIC_SPACE_RATIO] = real_figure((double)needed / (double)bound);
    }
    return result != TRIAL_BROKEN;
}

/* One rung of one policy's curve. */
struct rung {
    const struct space_work *work;
    vmsim_run_t *runs;
    uint64_t size;
    atomic_size_t failed_seeds;
    atomic_bool broken;
};

/* The search has tried the rungs below what a run needs. After a failure, no size is safe yet. */
static void try_rung(void *context, size_t seed)
{
    struct rung *rung = context;
    vmsim_run_t *run = &rung->runs[seed];
    const struct figure needed = run->metrics.of[METRIC_SPACE_NEEDED_BYTES];
    struct figure *safe = &run->metrics.of[METRIC_SPACE_SAFE_BYTES];
    if (rung->size < needed.whole) {
        *safe = needed;
        atomic_fetch_add(&rung->failed_seeds, 1);
        return;
    }
    const enum trial_result result = try_size(&(struct trial){rung->work, run}, rung->size);
    if (result == TRIAL_BROKEN) {
        atomic_store(&rung->broken, true);
    } else if (result == TRIAL_FAILS) {
        safe->known = false;
        atomic_fetch_add(&rung->failed_seeds, 1);
    } else if (!safe->known) {
        *safe = whole_figure(rung->size);
    }
}

struct curve_work {
    const struct space_work *work;
    vmsim_results_t *results;
    size_t input;
    size_t jobs_each;
};

static bool climb(const struct curve_work *curves, size_t policy)
{
    const struct space_work *work = curves->work;
    const size_t seeds = curves->results->seeds;
    vmsim_run_t *runs = results_row(curves->results, curves->input, policy);
    uint64_t size = work->ladder.bound;
    for (size_t clean = 0; clean <= CLEAN_RUNGS; size = ladder_next(&work->ladder, size)) {
        struct rung rung = {.work = work, .runs = runs, .size = size};
        in_parallel(curves->jobs_each, seeds, try_rung, &rung);
        if (rung.broken) {
            return false;
        }
        if (!space_curve_add(&runs->space_curve, (vmsim_space_point_t){size, rung.failed_seeds})) {
            return note_error(&work->notes, "out of memory");
        }
        if (size == work->ladder.largest) {
            break;
        }
        clean = rung.failed_seeds > 0 ? 0 : clean + 1;
    }
    return true;
}

/* With a seed that fits in no size, or that was not run, the curve would have no end. */
static void add_curve(void *context, size_t policy)
{
    const struct curve_work *curves = context;
    vmsim_run_t *runs = results_row(curves->results, curves->input, policy);
    for (size_t seed = 0; seed < curves->results->seeds; seed++) {
        if (!runs[seed].finished || !runs[seed].metrics.of[METRIC_SPACE_RATIO].known) {
            return;
        }
    }
    const bool ok = climb(curves, policy);
    for (size_t seed = 0; seed < curves->results->seeds; seed++) {
        runs[seed].finished = ok;
    }
}

void space_add_curves(const struct space_work *work, vmsim_results_t *results, size_t input,
                      size_t jobs)
{
    struct curve_work curves = {work, results, input, max_u64(jobs / results->policies, 1)};
    if (work->state == SPACE_READY) {
        in_parallel(jobs, results->policies, add_curve, &curves);
    }
}
