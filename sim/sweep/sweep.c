#include "sim/sweep/sweep.h"

#include "sim/sweep/entropy.h"
#include "sim/sweep/parallel.h"
#include "sim/sweep/spool.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The runs of one input. */
struct batch {
    const struct sweep *sweep;
    struct notes notes;
    struct run *runs;
    size_t count;
    bool spooled;
    struct spool spool;
    struct trace_summary summary;
};

static void report_failure(const struct batch *batch, const struct run *run, const char *cause)
{
    flockfile(batch->notes.stream);
    note(&batch->notes, LEVEL_ERROR, 0, "under %s with seed %" PRIu64 ": %s", run->policy->name,
         run->seed, cause);
    funlockfile(batch->notes.stream);
}

/* A lone run takes its events straight from the reader. */
static bool feed(struct batch *batch, const struct run *run, struct replay *replay)
{
    const struct event_sink sink = {replay_accept, replay};
    if (!batch->spooled) {
        return trace_read(run->input, &batch->sweep->trace, &sink, &batch->summary);
    }
    const int error = spool_play(&batch->spool, &sink);
    if (error != 0) {
        report_failure(batch, run, strerror(error));
    }
    return error == 0;
}

static void perform(void *context, size_t index)
{
    struct batch *batch = context;
    struct run *run = &batch->runs[index];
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
}

/* Linux refuses a program more mappings than this, unless vm.max_map_count is raised. */
static void point_out_many_mappings(const struct batch *batch)
{
    enum { USUAL_MAP_COUNT = 65530 };
    const struct named_policy *reported = NULL;
    for (const struct run *run = batch->runs; run < batch->runs + batch->count; run++) {
        const uint64_t peak = run->metrics.of[METRIC_PEAK_MAPPINGS].whole;
        if (run->finished && peak > USUAL_MAP_COUNT && run->policy != reported) {
            note(&batch->notes, LEVEL_NOTE, 0,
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
    /* Linux starts mapping in the top quarter of the space. */
    const bool near_its_top = snuggest && highest > snuggest->user_end / 4 * 3;
    if (snuggest && (highest > chosen->user_end ||
                     (near_its_top && snuggest->user_end < chosen->user_end / 4))) {
        note(&batch->notes, LEVEL_NOTE, 0,
             "the recorded addresses reach 0x%" PRIx64 ", which suggests --arch %s rather than %s",
             highest, snuggest->name, chosen->name);
    }
}

static void run_input(const struct sweep *sweep, const struct results *results, size_t input)
{
    struct batch batch = {
        .sweep = sweep,
        .notes = {sweep->trace.messages, sweep->inputs[input]},
        .runs = results_at(results, input, 0),
        .count = results->policies * results->seeds,
    };
    for (size_t i = 0; i < batch.count; i++) {
        batch.runs[i] = (struct run){
            .input = sweep->inputs[input],
            .policy = &sweep->policies[i / results->seeds],
            .seed = sweep->replay.seed + i % results->seeds,
        };
    }
    batch.spooled = batch.count > 1 || sweep->entropy_seeds > 0;
    if (!batch.spooled ||
        spool_fill(&batch.spool, sweep->inputs[input], &sweep->trace, &batch.summary)) {
        in_parallel(sweep->jobs, batch.count, perform, &batch);
        point_out_many_mappings(&batch);
        suggest_architecture(&batch);
    }
    spool_destroy(&batch.spool);
}

bool sweep_run(const struct sweep *sweep, struct results *results)
{
    *results = (struct results){NULL, sweep->input_count, sweep->policy_count, sweep->seed_count,
                                sweep->replay.timed};
    results->runs = calloc(saturating_multiply(results->inputs * results->policies, results->seeds),
                           sizeof *results->runs);
    if (!results->runs) {
        fputs("vmsim: out of memory: too many runs\n", sweep->trace.messages);
        return false;
    }
    for (size_t input = 0; input < results->inputs; input++) {
        run_input(sweep, results, input);
    }
    bool all_finished = true;
    for (size_t i = 0; i < results_count(results); i++) {
        all_finished &= results->runs[i].finished;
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
