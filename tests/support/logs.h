/* Replaying a log that a test has written. */
#ifndef TESTS_SUPPORT_LOGS_H
#define TESTS_SUPPORT_LOGS_H

#include "cli/notes.h"
#include "lab/replay/replay.h"
#include "lab/results/results.h"
#include "lab/sweep/advice.h"
#include "tests/support/harness.h"
#include "trace/trace.h"

#include <stdio.h>

#define ANON "PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0"
#define RESERVE "PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0"
#define FIXED "PROT_READ|PROT_WRITE, MAP_PRIVATE|MAP_FIXED|MAP_ANONYMOUS, -1, 0"

/* Where first fit starts. */
#define BOTTOM UINT64_C(0x10000)

enum { MAX_RECORDS = 4096 };

/* Zeros mean first-fit, x86-64, all of user space, and a log that ends at its NUL. */
struct trial {
    const char *policy;
    const char *arch;
    vmsim_range_t placement_range;
    size_t length;
    uint64_t fit_size;
    struct tlb_shape tlb;
    bool huge_pages;
    bool validate;
    bool ignore_hints;
    bool strict;
    bool recorded_layout;
};

struct outcome {
    bool ok;
    struct metrics metrics;
    vmsim_placed_t placements[MAX_RECORDS];
    size_t placement_count;
    char messages[4096];
};

/* A log in memory, with a path that opens it until the descriptor is closed. */
struct log_file {
    int descriptor;
    char path[32];
};

struct log_file log_file_create(const char *log, size_t length);

/* Expects the option to be accepted. */
__attribute__((format(printf, 3, 4))) void set_option(vmsim_sweep_t *sweep, const char *option,
                                                      const char *format, ...);

/* The outcome lasts until the next call. */
const struct outcome *replay_log(const char *log, struct trial trial);

/* Expects the run to have finished and the figure to be known. */
uint64_t figure_of(const struct outcome *outcome, enum metric metric);

/* Expects just the one note that every log of a real program gets, that figures are estimates. */
void expect_only_the_estimates_note(const struct outcome *outcome);

#define EXPECT_FIGURE(outcome, name, expected) \
    EXPECT_EQ(figure_of(outcome, METRIC_##name), expected)

#endif
