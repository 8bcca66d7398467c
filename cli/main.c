/* The table of subcommands, their help, and the entry point. */
#include "base/arith.h"
#include "base/nearest.h"
#include "cli/commands.h"
#include "cli/host_memory.h"
#include "cli/report/format.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <vmsim/vmsim.h>

#define COMMON_OPTIONS \
    (WITH(OPTION_FORMAT) | WITH(OPTION_ARCH) | WITH(OPTION_RANGE) | WITH(OPTION_MEMORY) | \
     WITH(OPTION_SWAP) | WITH(OPTION_LAYOUT) | WITH(OPTION_LEGACY_LAYOUT) | \
     WITH(OPTION_STACK_LIMIT) | WITH(OPTION_ADDRESS_LIMIT) | WITH(OPTION_MAX_MAP_COUNT) | \
     WITH(OPTION_HELP))
#define REPLAY_OPTIONS \
    (COMMON_OPTIONS | WITH(OPTION_POLICY) | WITH(OPTION_SEED) | WITH(OPTION_HINTS) | \
     WITH(OPTION_STRICT) | WITH(OPTION_TIME) | WITH(OPTION_TLB) | WITH(OPTION_HUGE_PAGES) | \
     WITH(OPTION_FIT) | WITH(OPTION_PAGE_TABLES) | WITH_INPUTS)
#define EXPLAIN_OPTIONS \
    (COMMON_OPTIONS | WITH(OPTION_POLICY) | WITH(OPTION_SEED) | WITH(OPTION_HINTS) | \
     WITH(OPTION_STRICT) | WITH(OPTION_PAGE_TABLES) | WITH_INPUTS)

struct command {
    const char *name;
    const char *arguments;
    const char *summary;
    const char *example;
    uint64_t options;
    enum exit_status (*run)(const struct settings *settings);
};

static const struct command commands[] = {
    {"compare", "INPUT... [--policy A,B]",
     "Replay under several policies (default: all) and compare",
     "app.strace --policy linux,zircon --seeds 20",
     REPLAY_OPTIONS | WITH(OPTION_SEEDS) | WITH(OPTION_JOBS) | WITH(OPTION_HTML) |
         WITH(OPTION_ENTROPY) | WITH(OPTION_OUTPUT) | WITH(OPTION_SHARD) | WITH(OPTION_RESUME) |
         WITH(OPTION_BY_REGION) | WITH(OPTION_SPACE) | WITH(OPTION_VARY_WORKLOAD) | WITH_TARGETS |
         WITH(OPTION_LIVE) | WITH(OPTION_TIME_LIMIT) | TABLE_OPTIONS,
     command_compare},
    {"replay", "INPUT --policy P", "Replay under one policy and show every figure",
     "app.strace --policy best-fit --arch riscv-sv39",
     REPLAY_OPTIONS | WITH(OPTION_PLACEMENTS) | WITH(OPTION_SAMPLES) | WITH(OPTION_HTML) |
         WITH(OPTION_MAPS) | WITH(OPTION_BY_REGION),
     command_replay},
    {"explain", "INPUT --policy P [--event N]",
     "Show why a placement failed, or what makes the peaks",
     "app.strace --policy best-fit --range 1G-3G",
     EXPLAIN_OPTIONS | WITH(OPTION_EVENT) | WITH(OPTION_PEAKS), command_explain},
    {"diff", "INPUT --policy A,B", "Show where two policies part, and which blocks cost more",
     "app.strace --policy linux,zircon", EXPLAIN_OPTIONS, command_diff},
    {"validate", "INPUT...", "Compare the model of Linux with what the recording shows",
     "app.strace --policy linux:thp=off", REPLAY_OPTIONS | WITH(OPTION_PLACEMENTS),
     command_validate},
    {"fit", "INPUT... [--policy A,B]", "Find the smallest space in which each policy never fails",
     "app.strace --policy best-fit,zircon,offline --seeds 20",
     COMMON_OPTIONS | WITH(OPTION_POLICY) | WITH(OPTION_SEED) | WITH(OPTION_SEEDS) |
         WITH(OPTION_JOBS) | WITH(OPTION_STRICT) | WITH(OPTION_OUTPUT) | WITH(OPTION_CURVE) |
         WITH_INPUTS,
     command_fit},
    {"entropy", "INPUT --policy P", "Measure the bits of each placement's address, over many seeds",
     "app.strace --policy linux --seeds 200000",
     COMMON_OPTIONS | WITH(OPTION_POLICY) | WITH(OPTION_SEED) | WITH(OPTION_SEEDS) |
         WITH(OPTION_JOBS) | WITH(OPTION_HINTS) | WITH(OPTION_STRICT) | WITH_INPUTS,
     command_entropy},
    {"merge", "FILE...", "Join JSON results, such as a sweep's shards",
     "shard-*.json --html report.html",
     WITH(OPTION_FORMAT) | WITH(OPTION_OUTPUT) | WITH(OPTION_HTML) | WITH(OPTION_HELP) |
         WITH(OPTION_BY_REGION) | TABLE_OPTIONS,
     command_merge},
    {"record", "-o FILE -- COMMAND...", "Run a program and record its memory calls and touches",
     "-o app.trace -- python3 app.py", WITH(OPTION_OUTPUT) | WITH(OPTION_HELP) | WITH_COMMAND,
     command_record},
    {"run", "--policy P -- COMMAND...", "Run a program with a policy choosing its addresses",
     "--policy linux --arch riscv-sv39 -- node app.js",
     (COMMON_OPTIONS & ~WITH(OPTION_MEMORY)) | WITH(OPTION_POLICY) | WITH(OPTION_SEED) |
         WITH(OPTION_HINTS) | WITH(OPTION_OUTPUT) | WITH(OPTION_RESULTS) | WITH(OPTION_TIME_LIMIT) |
         WITH_COMMAND,
     command_run},
    {"convert", "INPUT [-o FILE]", "Write any input in vmsim's own text format",
     "app.strace.gz -o app.trace",
     WITH(OPTION_OUTPUT) | WITH(OPTION_STRICT) | WITH(OPTION_HELP) | WITH_INPUTS, command_convert},
    {"generate", "WORKLOAD [-o FILE]", "Write a synthetic workload in that format",
     "churn -o churn.trace", WITH(OPTION_OUTPUT) | WITH(OPTION_SEED) | WITH(OPTION_HELP),
     command_generate},
    {"policies", "[POLICY...]", "List the policies and plans, or describe those named",
     "./mine.so near-code", COMMON_OPTIONS, command_policies},
};

static void print_overview(FILE *out)
{
    fputs("vmsim replays a program's memory calls under address-space placement policies.\n\n"
          "Usage: vmsim COMMAND [OPTION]...\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        fprintf(out, "  %-10s %s\n", commands[i].name, commands[i].summary);
    }
    fputs("\nAn INPUT is a log of strace or another tracer, a memory map, a vmsim trace, a "
          "workload,\n"
          "the prefix of the files of a strace -ff, or - for standard input. To record one and "
          "compare:\n"
          "  strace -f -e "
          "trace=%memory,%process,shmget,/open,close,memfd_create,prctl,/rlimit,personality \\\n"
          "      -o app.strace COMMAND\n"
          "  vmsim compare app.strace\n\n"
          "'vmsim COMMAND --help' lists a command's options.\n",
          out);
}

static void print_help(const struct command *command)
{
    printf("Usage: vmsim %s [OPTION]...%s%s\n%s.\n\n", command->name,
           command->arguments[0] ? " " : "", command->arguments, command->summary);
    options_describe(stdout, command->options);
    if (command->options & WITH(OPTION_LIVE)) {
        puts("\nWarning: 'compare --live -- COMMAND...' runs the command many times: once to "
             "record it,\n"
             "and once for each policy and seed. Whatever it does, it does that often. Each run "
             "has\n"
             "an empty standard input and a time limit, and its output is thrown away.");
    }
    if (command->run == command_generate) {
        putchar('\n');
        vmsim_workloads_describe(write_to_stream, stdout);
    }
    printf("\nExample: vmsim %s %s\n", command->name, command->example);
}

static enum exit_status run_command(const struct command *command, int argc, char **argv)
{
    struct settings settings;
    enum exit_status status = EXIT_OK;
    if (!settings_parse(&settings, command->options, argc, argv)) {
        status = EXIT_BAD_USAGE;
    } else if (settings.help) {
        print_help(command);
    } else {
        if (!settings.runs_command) {
            host_memory_limit(vmsim_sweep_jobs(settings.sweep));
        }
        status = command->run(&settings);
    }
    if (status == EXIT_BAD_USAGE) {
        fprintf(stderr, "Try 'vmsim %s --help'.\n", command->name);
    }
    settings_destroy(&settings);
    return status;
}

static enum exit_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_USAGE;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(argv[1], commands[i].name) == 0) {
            return run_command(&commands[i], argc - 1, argv + 1);
        }
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("vmsim %s\n", vmsim_version());
        return EXIT_OK;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0) {
        print_overview(stdout);
        return EXIT_OK;
    }
    struct nearest nearest = {.word = argv[1], .length = strlen(argv[1])};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        nearest_offer(&nearest, commands[i].name);
    }
    complain("unknown command '%s'\nTry 'vmsim %s'.", argv[1],
             nearest.name ? nearest.name : "--help");
    return EXIT_BAD_USAGE;
}

static void do_nothing(int number)
{
    (void)number;
}

/* Exec resets a handler but keeps SIG_IGN, so a traced program gets the action that vmsim got. */
static void survive_signal(int number)
{
    struct sigaction given;
    if (sigaction(number, NULL, &given) == 0 && given.sa_handler != SIG_IGN) {
        sigaction(number, &(struct sigaction){.sa_handler = do_nothing, .sa_flags = SA_RESTART},
                  NULL);
    }
}

int main(int argc, char **argv)
{
    /* A closed pipe or a file-size limit then shows as a write error, with a message. */
    survive_signal(SIGPIPE);
    survive_signal(SIGXFSZ);
    enum exit_status status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        status = EXIT_BAD_RUN;
    }
    return (int)status;
}
