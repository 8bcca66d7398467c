#include "tests/support/logs.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void keep_placement(void *context, const struct placement_record *record)
{
    struct outcome *outcome = context;
    EXPECT(outcome->placement_count < MAX_RECORDS);
    outcome->placements[outcome->placement_count++] = *record;
}

const struct outcome *replay_log(const char *log, struct trial trial)
{
    static struct outcome outcome;
    memset(&outcome, 0, sizeof outcome);
    const size_t length = trial.length ? trial.length : strlen(log);
    const int file = memfd_create("log", 0);
    EXPECT_EQ(write(file, log, length), length);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);

    struct named_policy policy = {.name = trial.policy     ? trial.policy
                                          : trial.validate ? "linux"
                                                           : "first-fit"};
    EXPECT_OK(vmsim_policy_parse(policy.name, &policy.config, NULL, 0));
    const struct arch *arch = trial.arch ? arch_find(trial.arch) : arch_at(0);
    const struct sweep sweep = {
        .inputs = (char *[]){path},
        .input_count = 1,
        .policies = &policy,
        .policy_count = 1,
        .seed_count = 1,
        .jobs = 1,
        .replay = {.arch = arch,
                   .placement_range =
                       trial.placement_range.end ? trial.placement_range : arch_user_range(arch),
                   .memory_bytes = GIB,
                   .tlb = trial.tlb.ways[1] ? trial.tlb : DEFAULT_TLB_SHAPE,
                   .fit_size = trial.fit_size,
                   .huge_pages = trial.huge_pages,
                   .ignore_hints = trial.ignore_hints,
                   .validate = trial.validate,
                   .on_placement = keep_placement,
                   .context = &outcome},
        .trace = {.strict = trial.strict,
                  .notes = {print_note,
                            fmemopen(outcome.messages, sizeof outcome.messages - 1, "w")}},
    };
    struct results results;
    EXPECT(sweep_plan(&sweep, &results));
    outcome.ok = sweep_perform(&sweep, &results);
    outcome.metrics = results.runs->metrics;
    fclose(sweep.trace.notes.context);
    free(results.runs);
    close(file);
    return &outcome;
}

uint64_t figure_of(const struct outcome *outcome, enum metric metric)
{
    EXPECT_SOUND(outcome->ok ? NULL : outcome->messages);
    EXPECT(outcome->metrics.of[metric].known);
    return outcome->metrics.of[metric].whole;
}
