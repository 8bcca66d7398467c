#include "lab/sweep/sweep.h"

#include "lab/sweep/entropy.h"
#include "lab/sweep/event_queue.h"
#include "lab/sweep/parallel.h"
#include "lab/sweep/relay.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <vmsim/vmsim.h>

struct campaign {
    const struct sweep *sweep;
    const struct results *results;
    size_t jobs_per_input;
    struct progress progress; /* each reading of an input, and each replay from a spool, counts 1 */
};

/* The runs of one input. */
struct batch {
    const struct sweep *sweep;
    struct campaign *campaign;
    struct trace_options trace;
    struct notes notes;
    struct run *runs;
    size_t count;
    bool spooled;
    struct spool spool;
    struct trace_summary summary;
};

static bool is_due(const struct results *results, const struct run *run)
{
    const struct shard shard = results->shard;
    return !run->finished &&
           (shard.count == 0 || (size_t)(run - results->runs) % shard.count == shard.number - 1);
}

static size_t count_due(const struct results *results, size_t input)
{
    size_t due = 0;
    for (size_t i = 0; i < results->policies * results->seeds; i++) {
        due += is_due(results, results_at(results, input, 0) + i);
    }
    return due;
}

static bool needs_spool(const struct sweep *sweep, size_t due)
{
    return due > 1 || (due == 1 && sweep->entropy_seeds > 0);
}

static void report_failure(const struct batch *batch, const struct run *run, const char *cause)
{
    note(&batch->notes, VMSIM_LEVEL_ERROR, 0, "under %s with seed %" PRIu64 ": %s",
         run->policy->name, run->seed, cause);
}

/* A lone run needs no spool. Its reader gets a thread if every input can have two. */
static bool feed(struct batch *batch, const struct run *run, struct replay *replay)
{
    if (!batch->spooled) {
        const bool threaded = batch->sweep->jobs / 2 >= batch->sweep->input_count;
        return relay_input(run->input, &batch->trace, replay, threaded, &batch->summary);
    }
    const int error = spool_play(&batch->spool, replay, &batch->campaign->progress);
    if (error != 0 && error != ECANCELED) {
        report_failure(batch, run, strerror(error));
    }
    return error == 0;
}

static void perform(struct batch *batch, struct run *run)
{
    struct replay_options options = batch->sweep->replay;
    options.policy = run->policy->config;
    options.seed = run->seed;
    const bool drawn = batch->sweep->timelines && run->seed == batch->sweep->replay.seed;
    options.timeline = run->timeline = drawn ? timeline_create() : NULL;
    struct replay *replay = drawn && !run->timeline ? NULL : replay_create(&options);
    if (!replay) {
        report_failure(batch, run, "out of memory");
        return;
    }
    const bool fed = feed(batch, run, replay);
    if (replay_error(replay)) {
        report_failure(batch, run, replay_error(replay));
    } else if (fed) {
        replay_finish(replay, &run->metrics);
        run->metrics.of[METRIC_FAILED_CALLS] = whole_figure(batch->summary.failed_calls);
        run->metrics.of[METRIC_DAMAGED_LINES] = whole_figure(batch->summary.damaged_lines);
        const struct sweep *sweep = batch->sweep;
        run->finished = true;
        if (sweep->entropy_seeds > 0 && run->seed == sweep->replay.seed &&
            run->metrics.of[METRIC_PLACEMENTS].whole > 0) {
            run->finished = entropy_summarise(sweep, &batch->spool, run);
        }
    }
    replay_destroy(replay);
    if (run->finished && batch->sweep->on_finished) {
        batch->sweep->on_finished(batch->sweep->context, run);
    }
}

/* The first job fills the spool, so it is under way before any run can wait for it. */
static void do_job(void *context, size_t job)
{
    struct batch *batch = context;
    if (job == 0) {
        if (batch->spooled) {
            spool_fill(&batch->spool, batch->runs->input, &batch->trace, &batch->summary);
        }
    } else if (is_due(batch->campaign->results, &batch->runs[job - 1])) {
        perform(batch, &batch->runs[job - 1]);
    }
}

/* Linux refuses a program more mappings than this, unless vm.max_map_count is raised. */
static void point_out_many_mappings(const struct batch *batch)
{
    enum { USUAL_MAP_COUNT = 65530 };
    const struct named_policy *reported = NULL;
    for (const struct run *run = batch->runs; run < batch->runs + batch->count; run++) {
        const uint64_t peak = run->metrics.of[METRIC_PEAK_MAPPINGS].whole;
        if (run->finished && peak > USUAL_MAP_COUNT && run->policy != reported) {
            note(&batch->notes, VMSIM_LEVEL_NOTE, 0,
                 "under %s the peak of %" PRIu64
                 " mappings is above Linux's usual vm.max_map_count of 65,530",
                 run->policy->name, peak);
            reported = run->policy;
        }
    }
}

/* Points out a log that was recorded in a much wider or narrower space than it is replayed in. */
static void suggest_architecture(const struct batch *batch)
{
    const struct arch *chosen = batch->sweep->replay.arch;
    const uint64_t highest = batch->summary.highest_address;
    const struct arch *snuggest = NULL;
    for (size_t i = 0; arch_at(i); i++) {
        const struct arch *arch = arch_at(i);
        if (arch->user_end >= highest && (!snuggest || arch->user_end < snuggest->user_end)) {
            snuggest = arch;
        }
    }
    /* Linux starts mapping near the top. With 32 bits it may be halfway up, and qemu lower. */
    const uint64_t eighths = highest <= 4 * GIB ? 1 : 6;
    const bool near_its_top = snuggest && highest > snuggest->user_end / 8 * eighths;
    if (snuggest && (highest > chosen->user_end ||
                     (near_its_top && snuggest->user_end < chosen->user_end / 4))) {
        note(&batch->notes, VMSIM_LEVEL_NOTE, 0,
             "the recorded addresses reach 0x%" PRIx64 ", which suggests --arch %s rather than %s",
             highest, snuggest->name, chosen->name);
    }
}

static void advance(void *progress, double work)
{
    progress_add(progress, work);
}

static void run_input(void *context, size_t input)
{
    struct campaign *campaign = context;
    const struct sweep *sweep = campaign->sweep;
    const size_t due = count_due(campaign->results, input);
    struct batch batch = {
        .sweep = sweep,
        .campaign = campaign,
        .trace = sweep->trace,
        .notes = {sweep->trace.notes, sweep->inputs[input]},
        .runs = results_at(campaign->results, input, 0),
        .count = campaign->results->policies * campaign->results->seeds,
        .spooled = needs_spool(sweep, due),
    };
    batch.trace.progress = (struct progress_sink){advance, &campaign->progress};
    if (due == 0) {
        return;
    }
    spool_init(&batch.spool);
    in_parallel(batch.spooled ? campaign->jobs_per_input : 1, 1 + batch.count, do_job, &batch);
    if (batch.spool.state != SPOOL_ABANDONED) {
        point_out_many_mappings(&batch);
        suggest_architecture(&batch);
    }
    spool_destroy(&batch.spool);
}

static void mix(uint64_t *hash, uint64_t value)
{
    *hash = rng_next(&(struct rng){*hash ^ value});
}

static void mix_text(uint64_t *hash, const char *text)
{
    do {
        mix(hash, (unsigned char)*text);
    } while (*text++ != '\0');
}

static void add_size(void *total, const struct stat *file)
{
    uint64_t *bytes = total;
    *bytes += (uint64_t)file->st_size;
}

/* Of an input it takes the name and size, which are the same on every node of a cluster. */
static uint64_t fingerprint(const struct sweep *sweep)
{
    const struct replay_options *replay = &sweep->replay;
    const uint64_t settings[] = {sweep->seed_count,
                                 sweep->entropy_seeds,
                                 sweep->trace.strict,
                                 replay->seed,
                                 replay->placement_range.start,
                                 replay->placement_range.end,
                                 replay->memory_bytes,
                                 replay->fit_size,
                                 replay->tlb.entries[0],
                                 replay->tlb.ways[0],
                                 replay->tlb.entries[1],
                                 replay->tlb.ways[1],
                                 replay->huge_pages,
                                 replay->ignore_hints,
                                 replay->timed,
                                 replay->validate};
    uint64_t hash = 0;
    mix_text(&hash, vmsim_version());
    mix_text(&hash, replay->arch->name);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        mix(&hash, settings[i]);
    }
    for (size_t i = 0; i < sweep->input_count; i++) {
        uint64_t size = 0;
        trace_for_each_file(sweep->inputs[i], add_size, &size);
        mix_text(&hash, sweep->inputs[i]);
        mix(&hash, size);
    }
    for (size_t i = 0; i < sweep->policy_count; i++) {
        mix_text(&hash, sweep->policies[i].name);
    }
    return hash;
}

bool sweep_plan(const struct sweep *sweep, struct results *results)
{
    *results = (struct results){.inputs = sweep->input_count,
                                .policies = sweep->policy_count,
                                .seeds = sweep->seed_count,
                                .timed = sweep->replay.timed,
                                .shard = sweep->shard,
                                .fingerprint = fingerprint(sweep)};
    results->runs = calloc(saturating_multiply(results->inputs * results->policies, results->seeds),
                           sizeof *results->runs);
    if (!results->runs) {
        note_error(&(struct notes){sweep->trace.notes, NULL}, "out of memory: too many runs");
        return false;
    }
    for (size_t i = 0; i < results_count(results); i++) {
        results->runs[i].input = sweep->inputs[i / results->seeds / results->policies];
        results->runs[i].policy = &sweep->policies[i / results->seeds % results->policies];
        results->runs[i].seed = sweep->replay.seed + i % results->seeds;
    }
    return true;
}

/* Inputs go side by side only when one alone has too few runs for the jobs. */
bool sweep_perform(const struct sweep *sweep, struct results *results)
{
    size_t most_due = 1;
    size_t work = 0;
    for (size_t input = 0; input < results->inputs; input++) {
        const size_t due = count_due(results, input);
        most_due = max_u64(most_due, due);
        work += due + needs_spool(sweep, due);
    }
    struct campaign campaign = {sweep, results, min_u64(sweep->jobs, most_due), {0}};
    progress_begin(&campaign.progress, stderr, (double)work);
    in_parallel(sweep->jobs / campaign.jobs_per_input, results->inputs, run_input, &campaign);
    progress_end(&campaign.progress);
    bool all_finished = true;
    for (size_t input = 0; input < results->inputs; input++) {
        all_finished &= count_due(results, input) == 0;
    }
    return all_finished;
}

void results_destroy(struct results *results)
{
    for (size_t i = 0; results->runs && i < results_count(results); i++) {
        timeline_destroy(results->runs[i].timeline);
    }
    free(results->runs);
}
