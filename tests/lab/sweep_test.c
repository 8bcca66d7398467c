/* The reader and the runs on threads of their own, over a log that is longer than any buffer. */
#include "tests/support/logs.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { BLOCKS = 20000 };

static char messages[4096];

/* Maps each block, and unmaps all but every tenth at once. */
static char *long_log(const char *last_line)
{
    static char path[32];
    FILE *log = fdopen(memfd_create("log", 0), "w");
    for (uint64_t i = 0; i < BLOCKS; i++) {
        const uint64_t address = 0x7f0000000000 + i * MIB;
        fprintf(log, "mmap(NULL, 4096, " ANON ") = 0x%" PRIx64 "\n", address);
        if (i % 10 != 0) {
            fprintf(log, "munmap(0x%" PRIx64 ", 4096) = 0\n", address);
        }
    }
    fputs(last_line, log);
    fflush(log);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(log));
    return path;
}

/* Round 0 is a lone run on one thread, 1 on two, 2 a spool on one, and 3 a spool on four. */
static struct results sweep_in_round(int round, const char *last_line, const vmsim_policy_t *policy)
{
    static const size_t jobs[] = {1, 2, 1, 4};
    static struct named_policy named = {.name = "first-fit"};
    EXPECT_OK(vmsim_policy_parse(named.name, &named.config, NULL, 0));
    named.config.policy = policy ? policy : named.config.policy;
    const struct sweep sweep = {
        .inputs = (char *[]){long_log(last_line)},
        .input_count = 1,
        .policies = &named,
        .policy_count = 1,
        .seed_count = round < 2 ? 1 : 5,
        .jobs = jobs[round],
        .replay = {.arch = arch_at(0),
                   .placement_range = arch_user_range(arch_at(0)),
                   .memory_bytes = GIB},
        .trace = {.strict = true,
                  .notes = {print_note, fmemopen(messages, sizeof messages - 1, "w")}},
    };
    struct results results;
    EXPECT(sweep_plan(&sweep, &results));
    sweep_perform(&sweep, &results);
    fclose(sweep.trace.notes.context);
    return results;
}

static size_t lines_in(const char *text)
{
    size_t lines = 0;
    for (; *text; text++) {
        lines += *text == '\n';
    }
    return lines;
}

TEST_EACH(every_run_gets_every_event_in_order, 4)
{
    struct results results = sweep_in_round(_i, "", NULL);
    for (const struct run *run = results.runs; run < results.runs + results.seeds; run++) {
        EXPECT(run->finished);
        EXPECT_EQ(run->metrics.of[METRIC_EVENTS].whole, 2 * BLOCKS - BLOCKS / 10);
        EXPECT_EQ(run->metrics.of[METRIC_FINAL_MAPPED_BYTES].whole, BLOCKS / 10 * PAGE);
        EXPECT_EQ(run->metrics.of[METRIC_PEAK_SPAN_BYTES].whole, (BLOCKS / 10 + 1) * PAGE);
    }
    results_destroy(&results);
}

TEST_EACH(a_late_error_in_the_input_fails_every_run_and_is_reported_once, 4)
{
    struct results results = sweep_in_round(_i, "munmap(0x10000) = 0\n", NULL);
    for (const struct run *run = results.runs; run < results.runs + results.seeds; run++) {
        EXPECT(!run->finished);
    }
    EXPECT_TEXT(messages, "an argument is missing");
    EXPECT_EQ(lines_in(messages), 1);
    results_destroy(&results);
}

static vmsim_status_t choose_badly_later(void *state, const vmsim_view_t *view,
                                         const vmsim_request_t *request, uint64_t *address)
{
    uint64_t *calls = state;
    (void)view;
    ++*calls;
    *address = request->query.low + *calls * PAGE + (*calls == BLOCKS / 10);
    return VMSIM_OK;
}

TEST_EACH(a_run_that_fails_midway_stops_without_hanging_its_reader, 4)
{
    static const vmsim_policy_t policy = {
        .name = "late", .state_size = sizeof(uint64_t), .choose = choose_badly_later};
    struct results results = sweep_in_round(_i, "", &policy);
    for (const struct run *run = results.runs; run < results.runs + results.seeds; run++) {
        EXPECT(!run->finished);
    }
    EXPECT_TEXT(messages, "which is misaligned");
    EXPECT_EQ(lines_in(messages), results.seeds);
    results_destroy(&results);
}
