#include "lab/sweep/advice.h"

#include "lab/linux/limits.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The first of `count` runs that has the finding, or null. */
static const vmsim_run_t *first_with(const vmsim_run_t *runs, size_t count, enum finding_kind kind)
{
    for (const vmsim_run_t *run = runs; run < runs + count; run++) {
        if (run->finished && run->findings.first[kind].event != 0) {
            return run;
        }
    }
    return NULL;
}

static bool all_agree(const vmsim_run_t *runs, size_t count, enum finding_kind kind, uint64_t event)
{
    for (const vmsim_run_t *run = runs; run < runs + count; run++) {
        if (run->finished && run->findings.first[kind].event != event) {
            return false;
        }
    }
    return true;
}

/* An input with no lines has its calls named by number. */
static void name_call(const struct finding *finding, char *text, size_t size)
{
    if (finding->line != 0) {
        snprintf(text, size, "this call");
    } else {
        snprintf(text, size, "call %" PRIu64, finding->event);
    }
}

static void point_out_limit(const struct notes *notes, const vmsim_results_t *results, size_t input,
                            enum finding_kind kind, const char *what)
{
    const vmsim_run_t *runs = results_row(results, input, 0);
    const size_t count = results->policies * results->seeds;
    const vmsim_run_t *run = first_with(runs, count, kind);
    char call[32];
    if (run && all_agree(runs, count, kind, run->findings.first[kind].event)) {
        name_call(&run->findings.first[kind], call, sizeof call);
        note(notes, VMSIM_LEVEL_NOTE, run->findings.first[kind].line, "%s is the first %s", call,
             what);
        return;
    }
    for (size_t policy = 0; policy < results->policies; policy++) {
        run = first_with(results_row(results, input, policy), results->seeds, kind);
        if (run) {
            name_call(&run->findings.first[kind], call, sizeof call);
            note(notes, VMSIM_LEVEL_NOTE, run->findings.first[kind].line,
                 "under %s with seed %" PRIu64 ", %s is the first %s", run->policy->name, run->seed,
                 call, what);
        }
    }
}

static void point_out_misalignment(const struct notes *notes, const vmsim_run_t *run,
                                   const struct arch *arch)
{
    const struct finding *first = &run->findings.first[FINDING_MISALIGNED];
    char call[32];
    name_call(first, call, sizeof call);
    note(
        notes, VMSIM_LEVEL_NOTE, first->line,
        "%s is the first that is invalid on %s: its address or offset is not a multiple of %" PRIu64
        " KiB. Such calls count in refused_calls, and are replayed rounded up",
        call, arch->name, arch_page_size(arch) / KIB);
}

/* Only a run that is like the recording has its count of mappings, so any run's clue will do. */
static const char *clue_in(const vmsim_run_t *run, const vmsim_run_t *end)
{
    static const char *const clues[] = {
        [CLUE_ADDRESS_LIMIT] = "it passes the program's limit on address space (RLIMIT_AS)",
        [CLUE_MAP_COUNT] = "the process had about 65,530 mappings, Linux's usual vm.max_map_count",
        [CLUE_LOW_WINDOW] = "MAP_32BIT's window, from 1 to 2 GiB, had no gap for it",
    };
    for (; run < end; run++) {
        if (run->finished && run->findings.clue != CLUE_NONE) {
            return clues[run->findings.clue];
        }
    }
    return NULL;
}

static void point_out_recorded_failure(const struct notes *notes, const vmsim_run_t *run,
                                       const char *clue)
{
    static const char *const reasons[] = {
        [VMSIM_CAUSE_UNKNOWN] = "the input does not show why",
        [VMSIM_CAUSE_SIZE] = "its size was more than the free addresses, or passed the top",
        [VMSIM_CAUSE_FRAGMENTATION] = "fragmentation left enough free, but not in one piece",
        [VMSIM_CAUSE_LIMIT] = "it met a limit, such as RLIMIT_AS, vm.max_map_count or overcommit",
        [VMSIM_CAUSE_TAKEN] = "the address that it needed was taken",
    };
    const vmsim_recorded_failure_t *first = run->findings.failures;
    note(notes, VMSIM_LEVEL_NOTE, first->line,
         "the recording's kernel refused %" PRIu64 " call(s), and this is the first: %s",
         run->metrics.of[METRIC_RECORDED_FAILURES].whole, clue ? clue : reasons[first->cause]);
}

static void point_out_collisions(const struct notes *notes, const vmsim_run_t *run,
                                 const vmsim_run_t *end)
{
    const vmsim_run_t *first = NULL;
    size_t count = 0;
    for (; run < end; run++) {
        if (run->finished && run->metrics.of[METRIC_FIXED_COLLISIONS].whole > 0) {
            first = first ? first : run;
            count++;
        }
    }
    if (first) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "a fixed mapping meets another block in %zu run(s), first under %s. A real program "
             "would overwrite that block or give up, so the prediction for such runs is doubtful",
             count, first->policy->name);
    }
}

void point_out_findings(const struct notes *notes, const vmsim_results_t *results, size_t input,
                        const struct arch *arch)
{
    const vmsim_run_t *run = results_row(results, input, 0);
    const vmsim_run_t *end = run + results->policies * results->seeds;
    while (run < end && !run->finished) {
        run++;
    }
    if (run == end) {
        return;
    }
    const bool is_first_target =
        input == 0 || strcmp(results->input_names[input - 1], run->input) != 0;
    if (is_first_target && run->metrics.of[METRIC_PEAK_MAPPINGS].estimate) {
        note(notes, VMSIM_LEVEL_NOTE, 0, "%s", ESTIMATES_NOTE);
    }
    if (is_first_target && run->findings.failure_count > 0) {
        point_out_recorded_failure(notes, run, clue_in(run, end));
    }
    point_out_collisions(notes, run, end);
    const vmsim_run_t *misaligned = first_with(run, (size_t)(end - run), FINDING_MISALIGNED);
    if (misaligned) {
        point_out_misalignment(notes, misaligned, arch);
    }
    point_out_limit(notes, results, input, FINDING_PAST_ADDRESS_LIMIT,
                    "that the limit on address space (RLIMIT_AS) refuses");
    point_out_limit(notes, results, input, FINDING_PAST_MAP_COUNT, "that --max-map-count refuses");
    point_out_limit(notes, results, input, FINDING_PAST_STACK_LIMIT,
                    "that grows a stack past --stack-limit, which would crash the program");
    point_out_limit(notes, results, input, FINDING_PAST_USUAL_MAP_COUNT,
                    "to pass 65,530 mappings, Linux's usual vm.max_map_count; "
                    "--max-map-count applies that limit");
}

void point_out_fixed_workload(const struct notes *notes, const vmsim_results_t *results,
                              size_t input, bool asked_to_vary)
{
    const vmsim_run_t *runs = results_row(results, input, 0);
    if (results->seeds < 2 || !runs->conditions.is_workload ||
        runs[0].conditions.workload_seed != runs[1].conditions.workload_seed) {
        return;
    }
    if (asked_to_vary) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "it names its own seed, so --vary-workload leaves it alone");
        return;
    }
    for (size_t policy = 0; policy < results->policies; policy++) {
        runs = results_row(results, input, policy);
        if (runs[0].finished && runs[1].finished &&
            !vmsim_results_seeds_differ(results, input, policy)) {
            note(notes, VMSIM_LEVEL_NOTE, 0,
                 "every seed replays the same calls, and under %s gives the same figures; "
                 "--vary-workload draws the workload afresh for each",
                 runs->policy->name);
            return;
        }
    }
}

void suggest_architecture(const struct notes *notes, const struct arch *chosen,
                          uint64_t highest_address)
{
    const struct arch *likely = likely_architecture(chosen, highest_address);
    if (likely != chosen) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "the recorded addresses reach 0x%" PRIx64 ", which suggests --arch %s rather than %s",
             highest_address, likely->name, chosen->name);
    }
}
