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

/* Round 0 is a lone run on one thread, and 1 on two. 2 is five runs on one, and 3 on four. */
static vmsim_results_t *sweep_in_round(int round, const char *last_line,
                                       const vmsim_policy_t *policy)
{
    static const int jobs[] = {1, 2, 1, 4};
    FILE *stream = fmemopen(messages, sizeof messages - 1, "w");
    vmsim_sweep_t *sweep;
    vmsim_policy_config_t config;
    EXPECT_OK(vmsim_sweep_create(print_note, stream, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, long_log(last_line)));
    EXPECT_OK(policy ? vmsim_policy_configure(policy, &config)
                     : vmsim_policy_parse("first-fit", &config, NULL, 0));
    EXPECT_OK(vmsim_sweep_add_config(sweep, config.policy->name, &config));
    set_option(sweep, "seeds", round < 2 ? "1" : "5");
    set_option(sweep, "jobs", "%d", jobs[round]);
    set_option(sweep, "strict", "on");
    vmsim_results_t *results;
    EXPECT_EQ(vmsim_sweep_run(sweep, &results),
              policy || last_line[0] ? VMSIM_BAD_STATE : VMSIM_OK);
    vmsim_sweep_destroy(sweep);
    fclose(stream);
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
    vmsim_results_t *results = sweep_in_round(_i, "", NULL);
    for (const vmsim_run_t *run = results->runs; run < results->runs + results->seeds; run++) {
        EXPECT(run->finished);
        EXPECT_EQ(run->metrics.of[METRIC_EVENTS].whole, 2 * BLOCKS - BLOCKS / 10);
        EXPECT_EQ(run->metrics.of[METRIC_FINAL_MAPPED_BYTES].whole, BLOCKS / 10 * PAGE);
        EXPECT_EQ(run->metrics.of[METRIC_PEAK_SPAN_BYTES].whole, (BLOCKS / 10 + 1) * PAGE);
    }
    vmsim_results_destroy(results);
}

TEST_EACH(a_late_error_in_the_input_fails_every_run_and_is_reported_once, 4)
{
    vmsim_results_t *results = sweep_in_round(_i, "munmap(0x10000) = 0\n", NULL);
    for (const vmsim_run_t *run = results->runs; run < results->runs + results->seeds; run++) {
        EXPECT(!run->finished);
    }
    EXPECT_TEXT(messages, "an argument is missing");
    EXPECT_EQ(lines_in(messages), 1);
    vmsim_results_destroy(results);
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
    static const vmsim_policy_t policy = {.version = VMSIM_POLICY_VERSION,
                                          .name = "late",
                                          .state_size = sizeof(uint64_t),
                                          .choose = choose_badly_later};
    vmsim_results_t *results = sweep_in_round(_i, "", &policy);
    for (const vmsim_run_t *run = results->runs; run < results->runs + results->seeds; run++) {
        EXPECT(!run->finished);
    }
    EXPECT_TEXT(messages, "which is misaligned");
    EXPECT_EQ(lines_in(messages), results->seeds);
    vmsim_results_destroy(results);
}
