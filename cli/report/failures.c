#include "cli/report/failures.h"

#include "cli/report/format.h"

#include <inttypes.h>

struct tally {
    size_t runs;
    size_t with_room;
};

static struct tally tally_of(const vmsim_results_t *results, size_t input, size_t policy,
                             size_t index)
{
    struct tally tally = {0, 0};
    for (size_t seed = 0; seed < vmsim_results_seeds(results); seed++) {
        const vmsim_recorded_failure_t *failure =
            vmsim_run_recorded_failure(vmsim_results_run(results, input, policy, seed), index);
        tally.runs += failure != NULL;
        tally.with_room += failure && failure->had_room;
    }
    return tally;
}

/* Lists the policies that had room under some seed, or else those that had it under none. */
static void print_policies(FILE *out, const vmsim_results_t *results, size_t input, size_t index,
                           bool with_room)
{
    const char *before = with_room ? "    room under: " : "    no room under: ";
    bool any = false;
    for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
        const struct tally tally = tally_of(results, input, policy, index);
        if (tally.runs == 0 || (tally.with_room > 0) != with_room) {
            continue;
        }
        fprintf(out, "%s%s", any ? ", " : before,
                vmsim_run_policy(vmsim_results_run(results, input, policy, 0)));
        if (with_room && tally.with_room < tally.runs) {
            fprintf(out, " (%zu of %zu seeds)", tally.with_room, tally.runs);
        }
        any = true;
    }
    fputs(any ? "\n" : "", out);
}

static const char *explanation(vmsim_failure_cause_t cause)
{
    switch (cause) {
    case VMSIM_CAUSE_SIZE:
        return "size: it is more than all the free addresses, or passes the top";
    case VMSIM_CAUSE_FRAGMENTATION:
        return "fragmentation: enough was free, but not in one piece";
    case VMSIM_CAUSE_LIMIT:
        return "a limit, such as RLIMIT_AS, vm.max_map_count or overcommit, which room does not "
               "lift";
    case VMSIM_CAUSE_TAKEN:
        return "a taken address";
    default:
        return "a reason that the input does not show";
    }
}

/* The failures are the input's, so any run that has them will do. Null if none has. */
static const vmsim_run_t *run_with_failures(const vmsim_results_t *results, size_t input)
{
    const size_t seeds = vmsim_results_seeds(results);
    for (size_t i = 0; i < vmsim_results_policies(results) * seeds; i++) {
        const vmsim_run_t *run = vmsim_results_run(results, input, i / seeds, i % seeds);
        if (vmsim_run_recorded_failure(run, 0)) {
            return run;
        }
    }
    return NULL;
}

void table_recorded_failures(FILE *out, const vmsim_results_t *results, size_t input)
{
    const vmsim_run_t *run = run_with_failures(results, input);
    if (!run) {
        return;
    }
    const uint64_t total = whole_or_zero(run, "recorded_failures");
    fprintf(out, "\nThe recording's kernel refused %" PRIu64 " call(s) in %s:\n", total,
            vmsim_run_label(run));
    size_t index = 0;
    for (const vmsim_recorded_failure_t *failure;
         (failure = vmsim_run_recorded_failure(run, index)); index++) {
        fprintf(out, "  line %" PRIu64 ": %s, for %s\n", failure->line,
                failure->size > 0 ? format_length(failure->size).of : "no size",
                explanation(failure->cause));
        if (failure->size > 0) {
            print_policies(out, results, input, index, true);
            print_policies(out, results, input, index, false);
        }
    }
    if (total > index) {
        fprintf(out, "  and %" PRIu64 " more\n", total - index);
    }
}
