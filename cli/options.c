#include "cli/options.h"

#include "base/arith.h"
#include "base/nearest.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

/* getopt_long returns a character for a short option, so the long ones are numbered above those. */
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
    [OPTION_VARY_WORKLOAD] = {"vary-workload", NULL, "draw a workload afresh from each run's seed"},
    [OPTION_JOBS] = {"jobs", "N", "runs at once; default one for each core"},
    [OPTION_SHARD] = {"shard", "K/N", "run only the Kth of N shares, counting from 1"},
    [OPTION_RESUME] = {"resume", NULL, "finish the runs that an interrupted --output lacks"},
    [OPTION_LIVE] = {"live", NULL, "take a COMMAND, RUN IT MANY TIMES, and check each prediction"},
    [OPTION_TIME_LIMIT] = {"time-limit", "SECONDS",
                           "kill the program and its children after this long"},
    [OPTION_RESULTS] = {"results", "FILE", "write what the kernel measured as a result file"},
    [OPTION_PLACEMENTS] = {"placements", "FILE", "write each placement as CSV: event,address,size"},
    [OPTION_SAMPLES] = {"samples", "FILE", "write the space's figures after each call as CSV"},
    [OPTION_EVENT] = {"event", "N", "the call to explain, as --placements numbers them"},
    [OPTION_PEAKS] = {"peaks", NULL, "explain the peaks too, even if a placement failed"},
    [OPTION_OUTPUT] = {"output", "FILE", "(or -o) the file to write"},
    [OPTION_HTML] = {"html", "FILE", "also write a report with pictures"},
    [OPTION_COLUMNS] = {"columns", "A,B",
                        "the table's columns, by heading or metric; +span adds to the default"},
    [OPTION_BASELINE] = {"baseline", "P",
                         "the policy that the summary is relative to; default linux"},
    [OPTION_SUMMARY] = {"summary", NULL, "print the summary alone, without each input's table"},
    [OPTION_MAPS] = {"maps", NULL, "print each final address space like /proc/PID/maps"},
    [OPTION_BY_REGION] = {"by-region", NULL, "also give the figures of each region"},
    [OPTION_ENTROPY] = {"entropy", "SEEDS", "also measure mean entropy, from this many seeds"},
    [OPTION_SPACE] = {"space", NULL, "also find the smallest space for each run, as fit does"},
    [OPTION_CURVE] = {"curve", "FILE", "write the failures against size as CSV"},
    [OPTION_TLB] = {"tlb", "SHAPE", "ENTRIESxWAYS of each TLB level; default 64x4,1536x12"},
    [OPTION_HUGE_PAGES] = {"huge-pages", NULL,
                           "let the TLB use huge pages where a mapping qualifies"},
    [OPTION_FIT] = {"fit", "SIZE",
                    "count the further blocks of this size that would fit at the end"},
    [OPTION_FORMAT] = {"format", "F", "table (default), csv or json"},
    [OPTION_ARCH] = {"arch", "A", "the architecture; default x86-64"},
    [OPTION_RANGE] = {"range", "LO-HI", "where policies may place, such as 1G-3G; HI is excluded"},
    [OPTION_MEMORY] = {"memory", "SIZE", "the machine's physical memory; default 1T"},
    [OPTION_SWAP] = {"swap", "SIZE", "swap for the pages that outgrow --memory; default none"},
    [OPTION_LAYOUT] = {"layout", "L",
                       "fresh (default): each seed draws exec's addresses; or recorded"},
    [OPTION_LEGACY_LAYOUT] = {"legacy-layout", NULL, "map from the bottom up, as under setarch -L"},
    [OPTION_STACK_LIMIT] = {"stack-limit", "SIZE",
                            "RLIMIT_STACK, or unlimited; default the recording's, or 8M"},
    [OPTION_ADDRESS_LIMIT] = {"address-limit", "SIZE", "refuse calls that pass this RLIMIT_AS"},
    [OPTION_MAX_MAP_COUNT] = {"max-map-count", "N", "refuse calls that pass this vm.max_map_count"},
    [OPTION_PAGE_TABLES] = {"page-tables", "R",
                            "when tables are freed: linux (default), linux-6.12 or eager"},
    [OPTION_HINTS] = {"hints", "H", "honour (default) or ignore the addresses that mmap suggests"},
    [OPTION_STRICT] = {"strict", NULL, "stop at a damaged call instead of skipping it"},
    [OPTION_TIME] = {"time", NULL, "also measure host time for each placement"},
    [OPTION_HELP] = {"help", NULL, "show this help"},
};

/* These were unambiguous in an earlier release, so they keep their meanings. */
static const struct {
    const char *name;
    enum option_id id;
} abbreviations[] = {{"a", OPTION_ARCH},    {"ma", OPTION_MAPS},    {"st", OPTION_STRICT},
                     {"re", OPTION_RESUME}, {"res", OPTION_RESUME}, {"resu", OPTION_RESUME},
                     {"e", OPTION_ENTROPY}, {"ti", OPTION_TIME},    {"tim", OPTION_TIME}};

void options_describe(FILE *out, uint64_t allowed)
{
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_info *option = &option_table[id];
        if (allowed & WITH(id)) {
            const int length =
                fprintf(out, "  --%s %s", option->name, option->argument ? option->argument : "");
            fprintf(out, "%*s%s\n", length < 24 ? 24 - length : 1, "", option->help);
        }
    }
    if (allowed & WITH_TARGETS) {
        fputs("\n--policy, --arch and --range take lists with commas, and may be repeated. A "
              "parameter of a\n"
              "policy or a workload takes several values as a+b, or as 1..4. Each combination is "
              "run.\n",
              out);
    }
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

static bool parse_seconds(const char *text, uint64_t *nanoseconds)
{
    char *end;
    const double seconds = strtod(text, &end);
    const bool ok = *end == '\0' && seconds >= 0.001 && seconds <= 1e9;
    *nanoseconds = ok ? (uint64_t)(seconds * 1e9) : 0;
    return ok ||
           complain("--time-limit takes a number of seconds, such as 30 or 0.5, not '%s'", text);
}

static const char *stream_or_path(const char *text)
{
    return strcmp(text, "-") == 0 ? "/dev/stdout" : text;
}

/* `text` is null for a switch. The lab knows most options under the same names. */
static bool parse_option(struct settings *settings, enum option_id id, const char *text)
{
    switch (id) {
    case OPTION_POLICY:
        return vmsim_sweep_add_policies(settings->sweep, text) == VMSIM_OK;
    case OPTION_HTML:
        settings->html_path = stream_or_path(text);
        return vmsim_sweep_set(settings->sweep, "history", "on") == VMSIM_OK;
    case OPTION_COLUMNS:
        settings->comparison.columns = text;
        return true;
    case OPTION_BASELINE:
        settings->comparison.baseline = text;
        return true;
    case OPTION_SUMMARY:
        settings->comparison.only_summary = true;
        return true;
    case OPTION_OUTPUT:
        settings->output_path = strcmp(text, "-") == 0 ? NULL : text;
        return true;
    case OPTION_PLACEMENTS:
        settings->placements_path = stream_or_path(text);
        return true;
    case OPTION_SAMPLES:
        settings->samples_path = stream_or_path(text);
        return true;
    case OPTION_RESULTS:
        settings->results_path = stream_or_path(text);
        return true;
    case OPTION_CURVE:
        settings->curve_path = stream_or_path(text);
        return true;
    case OPTION_LIVE:
        settings->runs_command = true;
        return true;
    case OPTION_TIME_LIMIT:
        return parse_seconds(text, &settings->time_limit_ns);
    case OPTION_FORMAT:
        return parse_format(text, &settings->format);
    case OPTION_EVENT:
        settings->event = text;
        return true;
    case OPTION_PEAKS:
    case OPTION_MAPS:
        return true;
    case OPTION_HELP:
        settings->help = true;
        return true;
    default:
        settings->layout = id == OPTION_LAYOUT ? text : settings->layout;
        settings->seed = id == OPTION_SEED ? text : settings->seed;
        return vmsim_sweep_set(settings->sweep, option_table[id].name,
                               option_table[id].argument ? text : "on") == VMSIM_OK;
    }
}

static enum option_id id_of(int value)
{
    if (value >= FIRST_OPTION_VALUE) {
        return (enum option_id)(value - FIRST_OPTION_VALUE);
    }
    return value == 'o' ? OPTION_OUTPUT : OPTION_HELP;
}

static bool refuse_option(const char *typed, uint64_t allowed)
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

static struct option long_option(const char *name, enum option_id id)
{
    return (struct option){.name = name,
                           .has_arg = option_table[id].argument ? required_argument : no_argument,
                           .val = FIRST_OPTION_VALUE + (int)id};
}

/* One use of an option that takes a value. */
struct option_use {
    enum option_id id;
    const char *text;
};

struct option_uses {
    struct option_use *of;
    size_t count;
};

/* All options are known to getopt, so that --seed is never taken as short for --seeds. */
static bool parse_options(struct settings *settings, uint64_t allowed, int argc, char **argv,
                          struct option_uses *uses)
{
    struct option known[OPTION_COUNT + COUNT_OF(abbreviations) + 1] = {{0}};
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        known[id] = long_option(option_table[id].name, id);
    }
    for (size_t i = 0; i < COUNT_OF(abbreviations); i++) {
        known[OPTION_COUNT + i] = long_option(abbreviations[i].name, abbreviations[i].id);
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
        settings->given |= WITH(id);
        if (!parse_option(settings, id, optarg)) {
            return false;
        }
        if (option_table[id].argument) {
            uses->of[uses->count++] = (struct option_use){id, optarg};
        }
    }
    return true;
}

/* Gives the sweep every value of an option as one list. */
static bool set_list(const struct settings *settings, const struct option_uses *uses,
                     enum option_id id)
{
    char *list = NULL;
    size_t length;
    FILE *out = open_memstream(&list, &length);
    if (!out) {
        return complain("out of memory");
    }
    const char *separator = "";
    for (const struct option_use *use = uses->of; use < uses->of + uses->count; use++) {
        if (use->id == id) {
            fprintf(out, "%s%s", separator, use->text);
            separator = ",";
        }
    }
    const bool ok = fclose(out) == 0 && list
                        ? vmsim_sweep_set(settings->sweep, option_table[id].name, list) == VMSIM_OK
                        : complain("out of memory");
    free(list);
    return ok;
}

/* The last value has always won, and scripts may rely on that, so this is no error. */
static void warn_of_dropped_values(const struct option_uses *uses, enum option_id id,
                                   const char *last)
{
    for (const struct option_use *use = uses->of; use < uses->of + uses->count; use++) {
        if (use->id == id && strcmp(use->text, last) != 0) {
            complain("warning: --%s is given more than once; '%s' is used, and '%s' is not",
                     option_table[id].name, last, use->text);
        }
    }
}

/* Decides what several values of one option mean. The sweep has the last of them so far. */
static bool settle_repeats(const struct settings *settings, const struct option_uses *uses,
                           bool takes_targets)
{
    uint64_t settled = WITH(OPTION_POLICY);
    for (size_t i = uses->count; i-- > 0;) {
        const struct option_use last = uses->of[i];
        const bool is_target = last.id == OPTION_ARCH || last.id == OPTION_RANGE;
        if (settled & WITH(last.id)) {
            continue;
        }
        settled |= WITH(last.id);
        if (is_target && !takes_targets && strpbrk(last.text, ",+")) {
            return complain(
                "--%s takes one value here; only compare, without --live, takes several",
                option_table[last.id].name);
        }
        if (!is_target || !takes_targets) {
            warn_of_dropped_values(uses, last.id, last.text);
        } else if (!set_list(settings, uses, last.id)) {
            return false;
        }
    }
    return true;
}

static bool read_options(struct settings *settings, uint64_t allowed, int argc, char **argv)
{
    struct option_uses uses = {.of = calloc((size_t)argc, sizeof *uses.of)};
    if (!uses.of) {
        return complain("out of memory");
    }
    const bool ok =
        parse_options(settings, allowed, argc, argv, &uses) &&
        settle_repeats(settings, &uses, (allowed & WITH_TARGETS) && !settings->runs_command);
    free(uses.of);
    return ok;
}

/* No output is a picture or a document, and a file of text with such a name would only mislead. */
static bool check_file_name(const char *path, bool may_be_html)
{
    static const char *const endings[] = {".svg",  ".png", ".pdf",  ".eps",  ".jpg",
                                          ".jpeg", ".gif", ".webp", ".xlsx", ".parquet"};
    const char *ending = path ? strrchr(path, '.') : NULL;
    if (ending && !may_be_html &&
        (strcasecmp(ending, ".html") == 0 || strcasecmp(ending, ".htm") == 0)) {
        return complain("only --html writes HTML; for a report, use --html %s", path);
    }
    for (size_t i = 0; ending && i < COUNT_OF(endings); i++) {
        if (strcasecmp(ending, endings[i]) == 0) {
            return complain(
                "cannot write %s: vmsim makes no %s files. Results can be .json, .csv or "
                "text, and the report of --html has the pictures",
                path, ending);
        }
    }
    return true;
}

static bool check_file_names(const struct settings *settings)
{
    const char *const paths[] = {settings->output_path, settings->placements_path,
                                 settings->samples_path, settings->results_path,
                                 settings->curve_path};
    bool ok = check_file_name(settings->html_path, true);
    for (size_t i = 0; ok && i < COUNT_OF(paths); i++) {
        ok = check_file_name(paths[i], false);
    }
    return ok;
}

/* Writes the word, in quotes if a shell would need them. */
static void put_quoted(FILE *out, const char *word)
{
    const bool plain =
        *word &&
        word[strspn(word,
                    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=+:,./")] ==
            '\0';
    fputs(plain ? "" : "'", out);
    for (; *word; word++) {
        fprintf(out, *word == '\'' ? "'\\%c'" : "%c", *word);
    }
    fputs(plain ? "" : "'", out);
}

/* Null if memory is short. */
static char *command_line(const char *start, char *const *words)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (out) {
        fputs(start, out);
        for (size_t i = 0; words[i]; i++) {
            fputs(i > 0 ? " " : "", out);
            put_quoted(out, words[i]);
        }
        fclose(out);
    }
    return text;
}

/* Without --format, the ending of the output's name chooses one. */
static void choose_format_by_name(struct settings *settings)
{
    const char *ending = settings->output_path ? strrchr(settings->output_path, '.') : NULL;
    if (!was_given(settings, OPTION_FORMAT) && ending &&
        (strcmp(ending, ".json") == 0 || strcmp(ending, ".csv") == 0)) {
        parse_format(ending + 1, &settings->format);
    }
}

bool settings_parse(struct settings *settings, uint64_t allowed, int argc, char **argv)
{
    *settings = (struct settings){.command = command_line("vmsim ", argv),
                                  .runs_command = (allowed & WITH_COMMAND) != 0};
    if (!settings->command) {
        return complain("out of memory");
    }
    if (vmsim_sweep_create(print_sweep_note, stderr, &settings->sweep) != VMSIM_OK ||
        !read_options(settings, allowed, argc, argv) || !check_file_names(settings)) {
        return false;
    }
    choose_format_by_name(settings);
    settings->operands = argv + optind;
    settings->operand_count = (size_t)(argc - optind);
    settings->program = command_line("", settings->operands);
    if (!settings->program) {
        return complain("out of memory");
    }
    const size_t inputs =
        (allowed & WITH_INPUTS) && !settings->runs_command ? settings->operand_count : 0;
    return vmsim_sweep_add_inputs(settings->sweep, operand_texts(settings), inputs) == VMSIM_OK &&
           vmsim_sweep_check(settings->sweep) == VMSIM_OK;
}

void settings_destroy(const struct settings *settings)
{
    vmsim_sweep_destroy(settings->sweep);
    free(settings->command);
    free(settings->program);
}
