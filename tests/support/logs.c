#include "tests/support/logs.h"

#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void keep_placement(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    struct outcome *outcome = context;
    (void)run;
    EXPECT(outcome->placement_count < MAX_RECORDS);
    outcome->placements[outcome->placement_count++] = *placed;
}

struct log_file log_file_create(const char *log, size_t length)
{
    struct log_file file = {.descriptor = memfd_create("log", 0)};
    EXPECT_EQ(write(file.descriptor, log, length), length);
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

void set_option(vmsim_sweep_t *sweep, const char *option, const char *format, ...)
{
    char value[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    EXPECT_OK(vmsim_sweep_set(sweep, option, value));
}

static void set_trial(vmsim_sweep_t *sweep, const struct trial *trial)
{
    const char *usual_policy = trial->validate ? "linux" : "first-fit";
    EXPECT_OK(vmsim_sweep_add_policies(sweep, trial->policy ? trial->policy : usual_policy));
    set_option(sweep, "jobs", "1");
    set_option(sweep, "seed", "0");
    set_option(sweep, "memory", "1G");
    set_option(sweep, "arch", "%s", trial->arch ? trial->arch : "x86-64");
    set_option(sweep, "huge-pages", trial->huge_pages ? "on" : "off");
    set_option(sweep, "validate", trial->validate ? "on" : "off");
    set_option(sweep, "strict", trial->strict ? "on" : "off");
    set_option(sweep, "hints", trial->ignore_hints ? "ignore" : "honour");
    set_option(sweep, "layout", trial->recorded_layout ? "recorded" : "fresh");
    if (trial->placement_range.end) {
        set_option(sweep, "range", "%" PRIu64 "-%" PRIu64, trial->placement_range.start,
                   trial->placement_range.end);
    }
    if (trial->fit_size) {
        set_option(sweep, "fit", "%" PRIu64, trial->fit_size);
    }
    const struct tlb_shape *tlb = &trial->tlb;
    if (tlb->ways[0]) {
        set_option(sweep, "tlb", "%ux%u,%ux%u", tlb->entries[0], tlb->ways[0], tlb->entries[1],
                   tlb->ways[1]);
    } else if (tlb->ways[1]) {
        set_option(sweep, "tlb", "%ux%u", tlb->entries[1], tlb->ways[1]);
    }
}

const struct outcome *replay_log(const char *log, struct trial trial)
{
    static struct outcome outcome;
    memset(&outcome, 0, sizeof outcome);
    const struct log_file file = log_file_create(log, trial.length ? trial.length : strlen(log));
    FILE *messages = fmemopen(outcome.messages, sizeof outcome.messages - 1, "w");
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(print_note, messages, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, file.path));
    set_trial(sweep, &trial);
    vmsim_sweep_on_placement(sweep, keep_placement, &outcome);
    vmsim_results_t *results;
    outcome.ok = vmsim_sweep_run(sweep, &results) == VMSIM_OK;
    EXPECT(results);
    outcome.metrics = results->runs->metrics;
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    fclose(messages);
    close(file.descriptor);
    return &outcome;
}

uint64_t figure_of(const struct outcome *outcome, enum metric metric)
{
    EXPECT_SOUND(outcome->ok ? NULL : outcome->messages);
    EXPECT(outcome->metrics.of[metric].known);
    return outcome->metrics.of[metric].whole;
}

void expect_only_the_estimates_note(const struct outcome *outcome)
{
    const char *text = strstr(outcome->messages, ": note: ");
    ck_assert_msg(text && strchr(outcome->messages, '\n') > text, "in: %.1000s", outcome->messages);
    ck_assert_str_eq(text, ": note: " ESTIMATES_NOTE "\n");
}
