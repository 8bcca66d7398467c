#include "cli/options.h"

#include "base/nearest.h"
#include "base/number.h"
#include "cli/inputs.h"
#include "cli/policy_list.h"
#include "sim/machine.h"

#include <getopt.h>
#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SEEDS = 10000000, MAX_JOBS = 4096 };

/* getopt_long's own return values are characters. */
enum { FIRST_OPTION_VALUE = 256 };

struct option_info {
    const char *name;
    const char *argument; /* null for a switch */
    const char *help;
};

static const struct option_info option_table[OPTION_COUNT] = {
    [OPTION_POLICY] = {"policy", "P",
                       "a policy, such as best-fit or linux:thp=off; see 'vmsim policies'"},
    [OPTION_SEED] = {"seed", "N", "the (first) seed; default 1"},
    [OPTION_SEEDS] = {"seeds", "N", "run each policy with N consecutive seeds"},
    [OPTION_JOBS] = {"jobs", "N", "runs at once; default one for each core"},
    [OPTION_SHARD] = {"shard", "K/N", "run only the Kth of N shares, counting from 1"},
    [OPTION_RESUME] = {"resume", NULL, "finish the runs that an interrupted --output lacks"},
    [OPTION_PLACEMENTS] = {"placements", "FILE", "write each placement as CSV: event,address,size"},
    [OPTION_OUTPUT] = {"output", "FILE", "(or -o) the file to write"},
    [OPTION_HTML] = {"html", "FILE", "also write a report with pictures"},
    [OPTION_MAPS] = {"maps", NULL, "print each final address space like /proc/PID/maps"},
    [OPTION_ENTROPY] = {"entropy", "SEEDS", "also measure mean entropy, from this many seeds"},
    [OPTION_TLB] = {"tlb", "SHAPE", "ENTRIESxWAYS of each TLB level; default 64x4,1536x12"},
    [OPTION_HUGE_PAGES] = {"huge-pages", NULL,
                           "let the TLB use huge pages where a mapping qualifies"},
    [OPTION_FIT] = {"fit", "SIZE",
                    "count the further blocks of this size that would fit at the end"},
    [OPTION_FORMAT] = {"format", "F", "table (default), csv or json"},
    [OPTION_ARCH] = {"arch", "A", "the architecture; default x86-64"},
    [OPTION_RANGE] = {"range", "LO-HI", "where policies may place, such as 1G-3G; HI is excluded"},
    [OPTION_MEMORY] = {"memory", "SIZE", "the machine's physical memory; default 1T"},
    [OPTION_HINTS] = {"hints", "H", "honour (default) or ignore the addresses that mmap suggests"},
    [OPTION_STRICT] = {"strict", NULL, "stop at a damaged call instead of skipping it"},
    [OPTION_TIME] = {"time", NULL, "also measure host time for each placement"},
    [OPTION_HELP] = {"help", NULL, "show this help"},
};

void options_describe(FILE *out, uint32_t allowed)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_info *option = &option_table[id];
        if (allowed & WITH(id)) {
            const int length =
                fprintf(out, "  --%s %s", option->name, option->argument ? option->argument : "");
            fprintf(out, "%*s%s\n", 22 - length, "", option->help);
        }
    }
}

static bool parse_number(enum option_id id, const char *text, uint64_t least, uint64_t most,
                         uint64_t *value)
{
    return (number_parse(text, strlen(text), value) && *value >= least && *value <= most) ||
           complain("--%s takes a number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                    option_table[id].name, least, most, text);
}

static bool parse_count(enum option_id id, const char *text, uint64_t most, size_t *count)
{
    uint64_t value = 0;
    const bool ok = parse_number(id, text, 1, most, &value);
    *count = value;
    return ok;
}

static bool parse_format(const char *text, enum output_format *format)
{
    static const char *const names[] = {
        [FORMAT_TABLE] = "table", [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json"};
    for (*format = FORMAT_TABLE; *format <= FORMAT_JSON; ++*format) {
        if (strcmp(text, names[*format]) == 0) {
            return true;
        }
    }
    return complain("unknown format '%s'; choose from table, csv, json", text);
}

static bool parse_hints(const char *text, bool *ignore)
{
    *ignore = strcmp(text, "ignore") == 0;
    return *ignore || strcmp(text, "honour") == 0 || strcmp(text, "honor") == 0 ||
           complain("--hints takes honour or ignore, not '%s'", text);
}

static bool parse_arch(const char *text, const struct arch **arch)
{
    *arch = arch_find(text);
    if (!*arch) {
        struct nearest nearest = {.word = text, .length = strlen(text)};
        for (size_t i = 0; arch_at(i); i++) {
            nearest_offer(&nearest, arch_at(i)->name);
        }
        fprintf(stderr, "vmsim: unknown architecture '%s'", text);
        if (nearest.name) {
            fprintf(stderr, " (did you mean '%s'?)", nearest.name);
        }
        fputs("; choose from", stderr);
        for (size_t i = 0; arch_at(i); i++) {
            fprintf(stderr, " %s%c", arch_at(i)->name, arch_at(i + 1) ? ',' : '\n');
        }
    }
    return *arch != NULL;
}

static bool parse_range(const char *text, vmsim_range_t *range)
{
    const size_t low_length = strcspn(text, "-");
    const char *high = text + low_length + (text[low_length] == '-');
    return (number_parse(text, low_length, &range->start) &&
            number_parse(high, strlen(high), &range->end) && range->start < range->end) ||
           complain("--range takes LO-HI with LO below HI, such as 0x10000-4G, not '%s'", text);
}

static bool parse_shard(const char *text, struct shard *shard)
{
    const size_t length = strcspn(text, "/");
    return (text[length] == '/' && number_parse(text, length, &shard->number) &&
            number_parse(text + length + 1, strlen(text) - length - 1, &shard->count) &&
            shard->number >= 1 && shard->number <= shard->count && shard->count <= MAX_SHARDS) ||
           complain("--shard takes K/N with K from 1 to N, such as 3/8, not '%s'", text);
}

static const char *stream_or_path(const char *text)
{
    return strcmp(text, "-") == 0 ? "/dev/stdout" : text;
}

static bool parse_option(struct settings *settings, enum option_id id, const char *text)
{
    struct sweep *sweep = &settings->sweep;
    switch (id) {
    case OPTION_POLICY:
        return settings_add_policies(settings, text);
    case OPTION_SEED:
        return parse_number(id, text, 0, UINT64_MAX, &sweep->replay.seed);
    case OPTION_TLB:
        return tlb_shape_parse(text, &sweep->replay.tlb) ||
               complain(
                   "--tlb takes one or two levels of ENTRIESxWAYS, such as 64x4,1536x12, not '%s'",
                   text);
    case OPTION_FIT:
        return parse_number(id, text, 1, TRACE_LIMIT, &sweep->replay.fit_size);
    case OPTION_HTML:
        settings->html_path = stream_or_path(text);
        settings->sweep.timelines = true;
        return true;
    case OPTION_MAPS:
        sweep->replay.maps = stdout;
        return true;
    case OPTION_ENTROPY:
        return parse_count(id, text, MAX_SEEDS, &sweep->entropy_seeds);
    case OPTION_OUTPUT:
        settings->output_path = strcmp(text, "-") == 0 ? NULL : text;
        return true;
    case OPTION_SEEDS:
        settings->seeds_given = true;
        return parse_count(id, text, MAX_SEEDS, &sweep->seed_count);
    case OPTION_JOBS:
        return parse_count(id, text, MAX_JOBS, &sweep->jobs);
    case OPTION_SHARD:
        return parse_shard(text, &sweep->shard);
    case OPTION_FORMAT:
        settings->format_given = true;
        return parse_format(text, &settings->format);
    case OPTION_ARCH:
        return parse_arch(text, &sweep->replay.arch);
    case OPTION_RANGE:
        return parse_range(text, &sweep->replay.placement_range);
    case OPTION_MEMORY:
        return parse_number(id, text, ARCH_MAX_PAGE_SIZE, FRAMES_MAX * TRACE_PAGE,
                            &sweep->replay.memory_bytes);
    case OPTION_HINTS:
        return parse_hints(text, &sweep->replay.ignore_hints);
    case OPTION_PLACEMENTS:
        settings->placements_path = stream_or_path(text);
        return true;
    default:
        sweep->trace.strict |= id == OPTION_STRICT;
        sweep->replay.huge_pages |= id == OPTION_HUGE_PAGES;
        sweep->replay.timed |= id == OPTION_TIME;
        settings->resume |= id == OPTION_RESUME;
        settings->help |= id == OPTION_HELP;
        return true;
    }
}

/* Cuts the range to whole pages of user space, so that 0-4G means what it says on any machine. */
static bool fit_window(struct replay_options *replay)
{
    const uint64_t page_size = arch_page_size(replay->arch);
    const vmsim_range_t user = arch_user_range(replay->arch);
    const vmsim_range_t inside = range_intersect(replay->placement_range, user);
    replay->placement_range = (vmsim_range_t){align_up(min_u64(inside.start, user.end), page_size),
                                              align_down(min_u64(inside.end, user.end), page_size)};
    return !range_is_empty(replay->placement_range) ||
           complain("--range holds no page of %s's user space, 0x%" PRIx64 "-0x%" PRIx64,
                    replay->arch->name, user.start, user.end);
}

static bool seeds_fit(const struct sweep *sweep)
{
    return sweep->seed_count - 1 <= UINT64_MAX - sweep->replay.seed ||
           complain("--seed and --seeds go past the last seed, %" PRIu64, UINT64_MAX);
}

static size_t usable_cores(void)
{
    cpu_set_t cores;
    const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return (size_t)count;
}

static struct settings default_settings(void)
{
    return (struct settings){
        .sweep =
            {
                .seed_count = 1,
                .jobs = usable_cores(),
                .replay = {.arch = arch_at(0),
                           .placement_range = {0, UINT64_MAX},
                           .memory_bytes = DEFAULT_MEMORY_BYTES,
                           .seed = 1,
                           .tlb = DEFAULT_TLB_SHAPE},
                .trace = {.notes = {print_note, stderr}, .seed = 1},
            },
    };
}

static enum option_id id_of(int value)
{
    if (value >= FIRST_OPTION_VALUE) {
        return (enum option_id)(value - FIRST_OPTION_VALUE);
    }
    return value == 'o' ? OPTION_OUTPUT : OPTION_HELP;
}

static bool refuse_option(const char *typed, uint32_t allowed)
{
    const char *word = typed + strspn(typed, "-");
    struct nearest nearest = {.word = word, .length = strcspn(word, "=")};
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (allowed & WITH(id)) {
            nearest_offer(&nearest, option_table[id].name);
        }
    }
    return nearest.name
               ? complain("unknown option '%s' (did you mean '--%s'?)", typed, nearest.name)
               : complain("unknown option '%s'", typed);
}

/* All options are known to getopt, so that --seed is never taken as short for --seeds. */
static bool parse_options(struct settings *settings, uint32_t allowed, int argc, char **argv)
{
    struct option known[OPTION_COUNT + 1] = {{0}};
    for (int id = 0; id < OPTION_COUNT; id++) {
        known[id].name = option_table[id].name;
        known[id].has_arg = option_table[id].argument ? required_argument : no_argument;
        known[id].val = FIRST_OPTION_VALUE + id;
    }
    opterr = 0;
    for (int value; (value = getopt_long(argc, argv, allowed & WITH_COMMAND ? "+:ho:" : ":ho:",
                                         known, NULL)) != -1;) {
        if (value == ':') {
            return complain("%s needs a value", argv[optind - 1]);
        }
        if (value == '?') {
            return optopt > 0 && optopt < FIRST_OPTION_VALUE
                       ? complain("unknown option '-%c'", optopt)
                       : refuse_option(argv[optind - 1], allowed);
        }
        const enum option_id id = id_of(value);
        if (!(allowed & WITH(id))) {
            return complain("%s does not take --%s", argv[0], option_table[id].name);
        }
        if (!parse_option(settings, id, optarg)) {
            return false;
        }
    }
    return true;
}

static void put_quoted(FILE *out, const char *word)
{
    const bool plain =
        *word &&
        word[strspn(word,
                    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+:,./")] ==
            '\0';
    fputs(plain ? " " : " '", out);
    for (; *word; word++) {
        fprintf(out, *word == '\'' ? "'\\%c'" : "%c", *word);
    }
    fputs(plain ? "" : "'", out);
}

/* Null if memory is short. */
static char *command_line(int argc, char **argv)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (out) {
        fputs("vmsim", out);
        for (int i = 0; i < argc; i++) {
            put_quoted(out, argv[i]);
        }
        fclose(out);
    }
    return text;
}

bool settings_parse(struct settings *settings, uint32_t allowed, int argc, char **argv)
{
    *settings = default_settings();
    settings->command = command_line(argc, argv);
    if (!settings->command) {
        return complain("out of memory");
    }
    if (!parse_options(settings, allowed, argc, argv)) {
        return false;
    }
    const char *ending = settings->output_path && !settings->format_given
                             ? strrchr(settings->output_path, '.')
                             : NULL;
    if (ending && (strcmp(ending, ".json") == 0 || strcmp(ending, ".csv") == 0)) {
        parse_format(ending + 1, &settings->format);
    }
    settings->runs_command = (allowed & WITH_COMMAND) != 0;
    settings->reads_inputs = (allowed & WITH_INPUTS) != 0;
    settings->sweep.inputs = argv + optind;
    settings->sweep.input_count = (size_t)(argc - optind);
    if (settings->reads_inputs) {
        settings->sweep.input_count =
            inputs_join_task_files(argv + optind, settings->sweep.input_count);
    }
    return seeds_fit(&settings->sweep) && fit_window(&settings->sweep.replay);
}

void settings_destroy(struct settings *settings)
{
    for (size_t i = 0; i < settings->sweep.policy_count; i++) {
        free(settings->policy_names[i]);
    }
    free(settings->policy_names);
    free(settings->policies);
    free(settings->command);
}
