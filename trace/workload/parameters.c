#include "trace/workload/parameters.h"

#include "base/parameters.h"
#include "trace/events/event.h"
#include "trace/workload/distribution.h"

#include <inttypes.h>

#define SHARED_DEFAULTS ":access=none:accesses=16"
#define MAX_BYTES (DRAW_LIMIT * TRACE_PAGE)
#define MAX_STEPS (UINT64_C(1) << 40)

enum { CHOICES_SIZE = 160 };

static const char *const release_words[] = {
    [RELEASE_RANDOM] = "random",
    [RELEASE_FIFO] = "fifo",
    [RELEASE_LIFO] = "lifo",
    [RELEASE_EXPONENTIAL] = "exponential",
};

static const char *const sizes_words[] = {
    [SIZES_CONSTANT] = "constant",
    [SIZES_UNIFORM] = "uniform",
    [SIZES_LOG_UNIFORM] = "log-uniform",
    [SIZES_EXPONENTIAL] = "exponential",
};

static const char *const keep_words[] = {[KEEP_LAST] = "last", [KEEP_FIRST] = "first"};
static const char *const flag_words[] = {[FLAG_NONE] = "none", [FLAG_STACK] = "stack"};

static const char *const compact_words[] = {
    [COMPACT_NONE] = "none", [COMPACT_LEAVES] = "leaves", [COMPACT_ALL] = "all"};

static const char *const access_words[] = {
    [PATTERN_NONE] = "none",     [PATTERN_TOUCH] = "touch",   [PATTERN_SEQUENTIAL] = "sequential",
    [PATTERN_RANDOM] = "random", [PATTERN_SKEWED] = "skewed",
};

#define NUMBER(least, most) {least, most, NULL}, false
#define SIZE(least) {least, MAX_BYTES, NULL}, true
#define CHOICE(words) {0, COUNT_OF(words) - 1, words}, false

static const struct parameter_info {
    const char *name;
    const char *meaning;
    struct value_range range;
    bool is_size; /* it is given in bytes, and kept in pages */
} table[PARAMETER_KINDS] = {
    [PARAM_LIVE] = {"live", "blocks alive at once, or mapped by each phase or worker",
                    NUMBER(1, MAX_MAPPINGS)},
    [PARAM_STEPS] = {"steps", "blocks mapped after the first `live`", NUMBER(0, MAX_STEPS)},
    [PARAM_RELEASE] = {"release", "which block goes next", CHOICE(release_words)},
    [PARAM_BURST] = {"burst", "the most blocks released in a row", NUMBER(1, MAX_MAPPINGS)},
    [PARAM_SIZES] = {"sizes", "their distribution", CHOICE(sizes_words)},
    [PARAM_SIZE] = {"size", "of every block, or the mean of exponential sizes", SIZE(1)},
    [PARAM_MIN] = {"min", "the smallest size", SIZE(1)},
    [PARAM_MAX] = {"max", "the largest size", SIZE(1)},
    [PARAM_COUNT] = {"count", "the number of phases", NUMBER(1, MAX_STEPS)},
    [PARAM_SURVIVE] = {"survive", "the percentage of blocks that outlive each phase",
                       NUMBER(0, 99)},
    [PARAM_GUARD] = {"guard", "inaccessible bytes below each stack", SIZE(0)},
    [PARAM_DEPTH] = {"depth", "bytes in use at the top of each stack", SIZE(1)},
    [PARAM_FLAG] = {"flag", "whether each stack is mapped with MAP_STACK", CHOICE(flag_words)},
    [PARAM_ALIGN] = {"align", "of each reservation; a power of two", SIZE(TRACE_PAGE)},
    [PARAM_COMMIT] = {"commit", "accessible bytes at the start of each reservation", SIZE(1)},
    [PARAM_PEAK] = {"peak", "the most bytes alive at once", SIZE(1)},
    [PARAM_KEEP] = {"keep", "which of each two blocks stays", CHOICE(keep_words)},
    [PARAM_WORKERS] = {"workers", "processes forked in each round", NUMBER(1, MAX_SPACES - 1)},
    [PARAM_ROUNDS] = {"rounds", "times that the workers are forked", NUMBER(1, MAX_STEPS)},
    [PARAM_WRITES] = {"writes", "the percentage of the heap that each worker writes",
                      NUMBER(0, 100)},
    [PARAM_UPDATES] = {"updates", "the percentage of it that the server writes meanwhile",
                       NUMBER(0, 100)},
    [PARAM_HEAP] = {"heap", "bytes that the server fills before it forks", SIZE(1)},
    [PARAM_LEVELS] = {"levels", "of regions below the root", NUMBER(1, 16)},
    [PARAM_FANOUT] = {"fanout", "children of the root, and of each region but a leaf",
                      NUMBER(1, 65536)},
    [PARAM_LEAF] = {"leaf", "the size of each region that holds blocks", SIZE(1)},
    [PARAM_COMPACT] = {"compact", "which regions are compact", CHOICE(compact_words)},
    [PARAM_REBUILD] = {"rebuild", "steps between two rebuildings of a leaf; 0 for none",
                       NUMBER(0, MAX_STEPS)},
    [PARAM_ACCESS] = {"access", "how memory is used", CHOICE(access_words)},
    [PARAM_ACCESSES] = {"accesses", "made after each new block by the last three patterns",
                        NUMBER(1, MAX_STEPS)},
    [PARAM_SEED] = {"seed", "of the workload, apart from the policy's", NUMBER(0, UINT64_MAX)},
};

/* Lists the parameter's words in the buffer, as " a, b, c". A number has none. */
static const char *list_choices(const struct parameter_info *info, char buffer[CHOICES_SIZE])
{
    struct message list = message_begin(buffer, CHOICES_SIZE);
    message_add_words(&list, info->range);
    return buffer;
}

static bool read_value(const struct parameter_info *info, struct word text, uint64_t *value,
                       const struct notes *notes)
{
    if (parameters_value(text, info->range, value)) {
        *value = info->is_size ? align_up(*value, TRACE_PAGE) / TRACE_PAGE : *value;
        return true;
    }
    if (info->range.words) {
        char choices[CHOICES_SIZE];
        return note_error(notes, "%s cannot be '%.*s'; the choices are%s", info->name,
                          word_precision(text), text.text, list_choices(info, choices));
    }
    return note_error(
        notes, "%s cannot be '%.*s'; it is a %s from %" PRIu64 " to %" PRIu64 "%s", info->name,
        word_precision(text), text.text, info->is_size ? "size" : "number", info->range.least,
        info->is_size ? info->range.most >> 40 : info->range.most, info->is_size ? "T" : "");
}

/*
 * Finds a key among the `allowed` parameters, or among all of them if that is null. Returns
 * PARAMETER_KINDS after reporting a key that is not there.
 */
static enum parameter find(const bool *allowed, struct word key, const struct notes *notes)
{
    char names[CHOICES_SIZE];
    struct message list = message_begin(names, sizeof names);
    for (enum parameter which = 0; which < PARAMETER_KINDS; which++) {
        if (allowed && !allowed[which]) {
            continue;
        }
        if (word_is(key, table[which].name)) {
            return which;
        }
        message_add_choice(&list, table[which].name);
    }
    note_error(notes, "this workload has no parameter '%.*s'; it takes%s", word_precision(key),
               key.text, names);
    return PARAMETER_KINDS;
}

/* Stores the value of each pair in `values`, and marks its parameter in `seen`. */
static bool read_pairs(const char *text, const bool *allowed, uint64_t *values, bool *seen,
                       const struct notes *notes)
{
    for (struct key_value pair; parameters_next(&text, &pair);) {
        const enum parameter which = find(allowed, pair.key, notes);
        if (which == PARAMETER_KINDS ||
            !read_value(&table[which], pair.value, &values[which], notes)) {
            return false;
        }
        seen[which] = true;
    }
    return true;
}

/*
 * Refuses a parameter that the other choices leave with no effect. Two runs that differed only in
 * that would look like an experiment, and be none.
 */
static bool all_have_effect(const struct workload_parameters *parameters, const struct notes *notes)
{
    const uint64_t *of = parameters->of;
    const bool ranged = of[PARAM_SIZES] == SIZES_UNIFORM || of[PARAM_SIZES] == SIZES_LOG_UNIFORM;
    const struct {
        enum parameter which;
        enum parameter choice;
        bool has_no_effect;
    } rules[] = {
        {PARAM_SIZE, PARAM_SIZES, ranged},
        {PARAM_MIN, PARAM_SIZES, !ranged},
        {PARAM_MAX, PARAM_SIZES, !ranged},
        {PARAM_BURST, PARAM_RELEASE, of[PARAM_RELEASE] == RELEASE_EXPONENTIAL},
        {PARAM_DEPTH, PARAM_ACCESS, of[PARAM_ACCESS] == PATTERN_NONE},
        {PARAM_ACCESSES, PARAM_ACCESS, of[PARAM_ACCESS] < PATTERN_SEQUENTIAL},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        const enum parameter choice = rules[i].choice;
        if (rules[i].has_no_effect && parameters->given[rules[i].which] &&
            parameters->taken[choice]) {
            char choices[CHOICES_SIZE];
            return note_error(notes, "%s has no effect with %s=%s; the choices are%s",
                              table[rules[i].which].name, table[choice].name,
                              table[choice].range.words[of[choice]],
                              list_choices(&table[choice], choices));
        }
    }
    return true;
}

/*
 * Keeps the parameter `part` from exceeding `limit`. A value that the user gave is an error, but a
 * default is lowered, so that "stacks:size=16K" needs no depth.
 */
static bool keep_within(struct workload_parameters *parameters, enum parameter part,
                        enum parameter limit, const struct notes *notes)
{
    uint64_t *of = parameters->of;
    if (!parameters->taken[part] || of[part] <= of[limit]) {
        return true;
    }
    if (parameters->given[part]) {
        return note_error(notes, "%s cannot be more than %s, which is %" PRIu64 "%s",
                          table[part].name, table[limit].name,
                          table[limit].is_size ? of[limit] * (TRACE_PAGE / KIB) : of[limit],
                          table[limit].is_size ? "K" : "");
    }
    of[part] = of[limit];
    return true;
}

bool workload_parameters_read(struct workload_parameters *parameters, const char *defaults,
                              const char *text, uint64_t seed, const struct notes *notes)
{
    *parameters = (struct workload_parameters){.of[PARAM_SEED] = seed, .taken[PARAM_SEED] = true};
    return read_pairs(SHARED_DEFAULTS, NULL, parameters->of, parameters->taken, notes) &&
           read_pairs(defaults, NULL, parameters->of, parameters->taken, notes) &&
           read_pairs(text, parameters->taken, parameters->of, parameters->given, notes) &&
           all_have_effect(parameters, notes) &&
           keep_within(parameters, PARAM_MIN, PARAM_MAX, notes) &&
           keep_within(parameters, PARAM_BURST, PARAM_LIVE, notes) &&
           keep_within(parameters, PARAM_DEPTH, PARAM_SIZE, notes) &&
           keep_within(parameters, PARAM_COMMIT, PARAM_SIZE, notes);
}

vmsim_parameter_t workload_parameter(const struct workload_parameters *parameters,
                                     enum parameter which)
{
    const struct parameter_info *info = &table[which];
    const uint64_t value = parameters->of[which];
    return info->range.words
               ? (vmsim_parameter_t){info->name, info->range.words[value], 0}
               : (vmsim_parameter_t){info->name, NULL, info->is_size ? value * TRACE_PAGE : value};
}

void workload_parameters_describe(FILE *out)
{
    fputs("Each also takes " SHARED_DEFAULTS " and :seed=N.\n\nParameters:\n", out);
    for (const struct parameter_info *info = table; info < table + PARAMETER_KINDS; info++) {
        char choices[CHOICES_SIZE];
        fprintf(out, "  %-9s %s%s%s\n", info->name, info->meaning, info->range.words ? ":" : "",
                list_choices(info, choices));
    }
}
