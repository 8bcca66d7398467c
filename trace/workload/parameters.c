#include "trace/workload/parameters.h"

#include "base/number.h"
#include "trace/events/event.h"
#include "trace/workload/distribution.h"

#include <inttypes.h>
#include <string.h>

#define SHARED_DEFAULTS ":access=none:accesses=16"
#define MAX_BYTES (DRAW_LIMIT * TRACE_PAGE)
#define MAX_STEPS (UINT64_C(1) << 40)

enum { MAX_CHOICES = 5, LONGEST_QUOTE = 60, WORD_LIST_SIZE = 160 };
enum value_kind { VALUE_NUMBER, VALUE_SIZE, VALUE_CHOICE };

static const struct parameter_info {
    const char *name;
    const char *meaning;
    enum value_kind kind;
    uint64_t least;
    uint64_t most;
    const char *choices[MAX_CHOICES + 1];
} table[PARAMETER_KINDS] = {
    [PARAM_LIVE] = {"live",
                    "blocks alive at once, or mapped in each phase",
                    VALUE_NUMBER,
                    1,
                    MAX_MAPPINGS,
                    {NULL}},
    [PARAM_STEPS] =
        {"steps", "blocks mapped after the first `live`", VALUE_NUMBER, 0, MAX_STEPS, {NULL}},
    [PARAM_RELEASE] = {"release",
                       "which block goes next",
                       VALUE_CHOICE,
                       0,
                       0,
                       {[RELEASE_RANDOM] = "random",
                        [RELEASE_FIFO] = "fifo",
                        [RELEASE_LIFO] = "lifo",
                        [RELEASE_EXPONENTIAL] = "exponential"}},
    [PARAM_BURST] =
        {"burst", "the most blocks released in a row", VALUE_NUMBER, 1, MAX_MAPPINGS, {NULL}},
    [PARAM_SIZES] = {"sizes",
                     "their distribution",
                     VALUE_CHOICE,
                     0,
                     0,
                     {[SIZES_CONSTANT] = "constant",
                      [SIZES_UNIFORM] = "uniform",
                      [SIZES_LOG_UNIFORM] = "log-uniform",
                      [SIZES_EXPONENTIAL] = "exponential"}},
    [PARAM_SIZE] = {"size",
                    "of every block, or the mean of exponential sizes",
                    VALUE_SIZE,
                    1,
                    MAX_BYTES,
                    {NULL}},
    [PARAM_MIN] = {"min", "the smallest size", VALUE_SIZE, 1, MAX_BYTES, {NULL}},
    [PARAM_MAX] = {"max", "the largest size", VALUE_SIZE, 1, MAX_BYTES, {NULL}},
    [PARAM_COUNT] = {"count", "the number of phases", VALUE_NUMBER, 1, MAX_STEPS, {NULL}},
    [PARAM_SURVIVE] = {"survive",
                       "the percentage of blocks that outlive each phase",
                       VALUE_NUMBER,
                       0,
                       99,
                       {NULL}},
    [PARAM_GUARD] =
        {"guard", "inaccessible bytes below each stack", VALUE_SIZE, 0, MAX_BYTES, {NULL}},
    [PARAM_DEPTH] =
        {"depth", "bytes in use at the top of each stack", VALUE_SIZE, 1, MAX_BYTES, {NULL}},
    [PARAM_ALIGN] =
        {"align", "of each reservation; a power of two", VALUE_SIZE, TRACE_PAGE, MAX_BYTES, {NULL}},
    [PARAM_COMMIT] = {"commit",
                      "accessible bytes at the start of each reservation",
                      VALUE_SIZE,
                      1,
                      MAX_BYTES,
                      {NULL}},
    [PARAM_PEAK] = {"peak", "the most bytes alive at once", VALUE_SIZE, 1, MAX_BYTES, {NULL}},
    [PARAM_ACCESS] = {"access",
                      "how memory is used",
                      VALUE_CHOICE,
                      0,
                      0,
                      {[PATTERN_NONE] = "none",
                       [PATTERN_TOUCH] = "touch",
                       [PATTERN_SEQUENTIAL] = "sequential",
                       [PATTERN_RANDOM] = "random",
                       [PATTERN_SKEWED] = "skewed"}},
    [PARAM_ACCESSES] = {"accesses",
                        "made after each new block by the last three patterns",
                        VALUE_NUMBER,
                        1,
                        MAX_STEPS,
                        {NULL}},
    [PARAM_SEED] =
        {"seed", "of the workload, apart from the policy's", VALUE_NUMBER, 0, UINT64_MAX, {NULL}},
};

/* The choices that an error offers, as "a, b, c". Starts as zeros. */
struct word_list {
    char text[WORD_LIST_SIZE];
};

static void word_list_add(struct word_list *list, const char *word)
{
    const size_t used = strlen(list->text);
    snprintf(list->text + used, sizeof list->text - used, "%s%s", used > 0 ? ", " : "", word);
}

bool spells(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && strncmp(text, word, length) == 0;
}

/* The precision that prints a piece of the user's text. */
static int quoted(size_t length)
{
    return length < LONGEST_QUOTE ? (int)length : LONGEST_QUOTE;
}

static struct word_list choices_of(const struct parameter_info *info)
{
    struct word_list list = {""};
    for (size_t i = 0; info->choices[i]; i++) {
        word_list_add(&list, info->choices[i]);
    }
    return list;
}

static bool read_choice(const struct parameter_info *info, const char *text, size_t length,
                        uint64_t *value, const struct notes *notes)
{
    for (size_t i = 0; info->choices[i]; i++) {
        if (spells(text, length, info->choices[i])) {
            *value = i;
            return true;
        }
    }
    const struct word_list choices = choices_of(info);
    note(notes, VMSIM_LEVEL_ERROR, 0, "%s cannot be '%.*s'; the choices are %s", info->name,
         quoted(length), text, choices.text);
    return false;
}

static bool read_number(const struct parameter_info *info, const char *text, size_t length,
                        uint64_t *value, const struct notes *notes)
{
    const bool is_size = info->kind == VALUE_SIZE;
    if (number_parse(text, length, value) && *value >= info->least && *value <= info->most) {
        *value = is_size ? align_up(*value, TRACE_PAGE) / TRACE_PAGE : *value;
        return true;
    }
    note(notes, VMSIM_LEVEL_ERROR, 0,
         "%s cannot be '%.*s'; it is a %s from %" PRIu64 " to %" PRIu64 "%s", info->name,
         quoted(length), text, is_size ? "size" : "number", info->least,
         is_size ? info->most >> 40 : info->most, is_size ? "T" : "");
    return false;
}

/* Returns PARAMETER_KINDS after reporting a name that is not `allowed`. Null allows all. */
static enum parameter find(const bool *allowed, const char *text, size_t length,
                           const struct notes *notes)
{
    struct word_list names = {""};
    for (enum parameter which = 0; which < PARAMETER_KINDS; which++) {
        if (allowed && !allowed[which]) {
            continue;
        }
        if (spells(text, length, table[which].name)) {
            return which;
        }
        word_list_add(&names, table[which].name);
    }
    note(notes, VMSIM_LEVEL_ERROR, 0, "this workload has no parameter '%.*s'; it takes %s",
         quoted(length), text, names.text);
    return PARAMETER_KINDS;
}

static bool read_pairs(const char *text, const bool *allowed, uint64_t *values, bool *seen,
                       const struct notes *notes)
{
    while (*text == ':') {
        const char *name = text + 1;
        const size_t name_length = strcspn(name, ":=");
        const enum parameter which = find(allowed, name, name_length, notes);
        if (which == PARAMETER_KINDS) {
            return false;
        }
        const char *value = name + name_length + (name[name_length] == '=');
        const size_t length = strcspn(value, ":");
        const struct parameter_info *info = &table[which];
        if (!(info->kind == VALUE_CHOICE ? read_choice : read_number)(info, value, length,
                                                                      &values[which], notes)) {
            return false;
        }
        seen[which] = true;
        text = value + length;
    }
    return true;
}

/* A parameter that did nothing would make two runs look like an experiment. */
static bool all_have_effect(const struct parameters *parameters, const struct notes *notes)
{
    const uint64_t *of = parameters->of;
    const bool ranged = of[PARAM_SIZES] == SIZES_UNIFORM || of[PARAM_SIZES] == SIZES_LOG_UNIFORM;
    const struct {
        enum parameter which;
        enum parameter choice;
        bool idle;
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
        if (rules[i].idle && parameters->given[rules[i].which] && parameters->taken[choice]) {
            const struct word_list choices = choices_of(&table[choice]);
            note(notes, VMSIM_LEVEL_ERROR, 0, "%s has no effect with %s=%s; the choices are %s",
                 table[rules[i].which].name, table[choice].name, table[choice].choices[of[choice]],
                 choices.text);
            return false;
        }
    }
    return true;
}

/* A default gives way to the user's limit, so that "stacks:size=16K" needs no depth. */
static bool keep_within(struct parameters *parameters, enum parameter part, enum parameter limit,
                        const struct notes *notes)
{
    uint64_t *of = parameters->of;
    if (!parameters->taken[part] || of[part] <= of[limit]) {
        return true;
    }
    if (parameters->given[part]) {
        note(notes, VMSIM_LEVEL_ERROR, 0, "%s cannot be more than %s, which is %" PRIu64 "%s",
             table[part].name, table[limit].name,
             table[limit].kind == VALUE_SIZE ? of[limit] * (TRACE_PAGE / KIB) : of[limit],
             table[limit].kind == VALUE_SIZE ? "K" : "");
        return false;
    }
    of[part] = of[limit];
    return true;
}

bool parameters_parse(struct parameters *parameters, const char *defaults, const char *text,
                      uint64_t seed, const struct notes *notes)
{
    *parameters = (struct parameters){.of[PARAM_SEED] = seed, .taken[PARAM_SEED] = true};
    return read_pairs(SHARED_DEFAULTS, NULL, parameters->of, parameters->taken, notes) &&
           read_pairs(defaults, NULL, parameters->of, parameters->taken, notes) &&
           read_pairs(text, parameters->taken, parameters->of, parameters->given, notes) &&
           all_have_effect(parameters, notes) &&
           keep_within(parameters, PARAM_MIN, PARAM_MAX, notes) &&
           keep_within(parameters, PARAM_BURST, PARAM_LIVE, notes) &&
           keep_within(parameters, PARAM_DEPTH, PARAM_SIZE, notes) &&
           keep_within(parameters, PARAM_COMMIT, PARAM_SIZE, notes);
}

void parameters_describe(FILE *out)
{
    fputs("Each also takes " SHARED_DEFAULTS " and :seed=N.\n\nParameters:\n", out);
    for (const struct parameter_info *info = table; info < table + PARAMETER_KINDS; info++) {
        const struct word_list choices = choices_of(info);
        fprintf(out, "  %-9s %s%s%s\n", info->name, info->meaning,
                info->kind == VALUE_CHOICE ? ": " : "", choices.text);
    }
}
