/* The command line, read into one struct. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/notes.h"
#include "lab/sweep/sweep.h"

enum exit_status { EXIT_OK = 0, EXIT_BAD_RUN = 1, EXIT_BAD_USAGE = 2 };

enum option_id {
    OPTION_POLICY,
    OPTION_SEED,
    OPTION_SEEDS,
    OPTION_JOBS,
    OPTION_SHARD,
    OPTION_RESUME,
    OPTION_PLACEMENTS,
    OPTION_OUTPUT,
    OPTION_HTML,
    OPTION_MAPS,
    OPTION_ENTROPY,
    OPTION_FORMAT,
    OPTION_ARCH,
    OPTION_RANGE,
    OPTION_MEMORY,
    OPTION_HINTS,
    OPTION_TLB,
    OPTION_HUGE_PAGES,
    OPTION_FIT,
    OPTION_STRICT,
    OPTION_TIME,
    OPTION_HELP,
    OPTION_COUNT,
};

/* For sets of options. */
#define WITH(option) (1u << (option))

/* Not an option: everything from the first operand on is left alone, as a command to run. */
#define WITH_COMMAND (1u << OPTION_COUNT)

/* Nor is this: the operands are INPUTs. */
#define WITH_INPUTS (WITH_COMMAND << 1)

enum output_format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON };

struct settings {
    struct sweep sweep;
    struct named_policy *policies; /* what sweep.policies points at */
    char **policy_names;
    enum output_format format;
    const char *placements_path;
    const char *output_path;
    const char *html_path;
    char *command;     /* as it could be typed again */
    bool runs_command; /* the operands are a command */
    bool reads_inputs; /* they are INPUTs */
    bool seeds_given;
    bool format_given;
    bool resume;
    bool help;
};

/*
 * Reads a subcommand's arguments, of which argv[0] is its name. Returns false after explaining a
 * mistake. Either way, settings_destroy follows.
 */
bool settings_parse(struct settings *settings, uint32_t allowed, int argc, char **argv);
void settings_destroy(struct settings *settings);

void options_describe(FILE *out, uint32_t allowed);

#endif
