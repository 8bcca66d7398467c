/* The command line, read into one struct. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/notes.h"
#include "cli/report/standings.h"

#include <stdio.h>

enum exit_status { EXIT_OK = 0, EXIT_BAD_RUN = 1, EXIT_BAD_USAGE = 2 };

enum option_id {
    OPTION_POLICY,
    OPTION_SEED,
    OPTION_SEEDS,
    OPTION_VARY_WORKLOAD,
    OPTION_JOBS,
    OPTION_SHARD,
    OPTION_RESUME,
    OPTION_LIVE,
    OPTION_TIME_LIMIT,
    OPTION_RESULTS,
    OPTION_PLACEMENTS,
    OPTION_SAMPLES,
    OPTION_EVENT,
    OPTION_PEAKS,
    OPTION_OUTPUT,
    OPTION_HTML,
    OPTION_COLUMNS,
    OPTION_BASELINE,
    OPTION_SUMMARY,
    OPTION_MAPS,
    OPTION_BY_REGION,
    OPTION_ENTROPY,
    OPTION_SPACE,
    OPTION_CURVE,
    OPTION_FORMAT,
    OPTION_ARCH,
    OPTION_RANGE,
    OPTION_MEMORY,
    OPTION_SWAP,
    OPTION_LAYOUT,
    OPTION_LEGACY_LAYOUT,
    OPTION_STACK_LIMIT,
    OPTION_ADDRESS_LIMIT,
    OPTION_MAX_MAP_COUNT,
    OPTION_PAGE_TABLES,
    OPTION_HINTS,
    OPTION_TLB,
    OPTION_HUGE_PAGES,
    OPTION_FIT,
    OPTION_STRICT,
    OPTION_TIME,
    OPTION_HELP,
    OPTION_COUNT,
};

/* A set of options is these bits, joined with |. */
#define WITH(option) (UINT64_C(1) << (option))

/* These shape the tables of a comparison, and its report. */
#define TABLE_OPTIONS (WITH(OPTION_COLUMNS) | WITH(OPTION_BASELINE) | WITH(OPTION_SUMMARY))

/* In a set of options: everything from the first operand on is left alone, as a command to run. */
#define WITH_COMMAND WITH(OPTION_COUNT)

/* In a set of options: the operands are INPUTs. */
#define WITH_INPUTS (WITH_COMMAND << 1)

/* In a set of options: --arch and --range take several values, and the runs are made on each. */
#define WITH_TARGETS (WITH_COMMAND << 2)

_Static_assert(OPTION_COUNT + 3 <= 64, "a set of options must fit in a uint64_t");

enum output_format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

struct settings {
    vmsim_sweep_t
        *sweep; /* has the policies, the lab's options, and the operands if they are INPUTs */
    char *const *operands; /* followed by a null */
    size_t operand_count;
    enum output_format format;
    struct comparison_options comparison;
    const char *placements_path;
    const char *samples_path;
    const char *output_path; /* null for standard output */
    const char *html_path;
    const char *results_path;
    const char *curve_path;
    const char *layout; /* as typed, or null */
    const char *event;  /* likewise */
    uint64_t time_limit_ns;
    uint64_t given;    /* the set of options on the command line */
    char *program;     /* the operands, as they could be typed again */
    const char *seed;  /* as typed, or null */
    char *command;     /* the whole command line, as it could be typed again */
    bool runs_command; /* the operands are a command */
    bool help;
};

static inline bool was_given(const struct settings *settings, enum option_id id)
{
    return (settings->given & WITH(id)) != 0;
}

/* C does not add the inner const by itself. */
static inline const char *const *operand_texts(const struct settings *settings)
{
    return (const char *const *)settings->operands;
}

/*
 * Reads a subcommand's arguments, of which argv[0] is its name. Returns false after explaining a
 * mistake. Either way, settings_destroy follows.
 */
bool settings_parse(struct settings *settings, uint64_t allowed, int argc, char **argv);
void settings_destroy(const struct settings *settings);

/* Prints a line of help for each option in the set. */
void options_describe(FILE *out, uint64_t allowed);

#endif
