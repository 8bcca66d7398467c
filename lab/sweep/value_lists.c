/* The recursion here goes as deep as a text has lists, which MOST_PARAMETERS bounds. */
#include "lab/sweep/value_lists.h"

#include "base/number.h"
#include "base/parameters.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { MOST_PARAMETERS = 16 };

static vmsim_status_t expand(const struct value_lists *lists, const char *text);

/* Expands the text with `value` in the place of `old`, which is a part of it. */
static vmsim_status_t expand_with(const struct value_lists *lists, const char *text,
                                  struct word old, struct word value)
{
    char changed[EXPANDED_SIZE];
    snprintf(changed, sizeof changed, "%.*s%.*s%s", (int)(old.text - text), text, (int)value.length,
             value.text, old.text + old.length);
    return expand(lists, changed);
}

static vmsim_status_t expand_choices(const struct value_lists *lists, const char *text,
                                     struct word choices)
{
    vmsim_status_t status = VMSIM_OK;
    for (const char *choice = choices.text;
         status == VMSIM_OK && choice <= choices.text + choices.length;) {
        const size_t length = strcspn(choice, "+:");
        status = expand_with(lists, text, choices, (struct word){choice, length});
        choice += length + 1;
    }
    return status;
}

static vmsim_status_t expand_range(const struct value_lists *lists, const char *text,
                                   struct word range, const char *dots)
{
    const size_t low_length = (size_t)(dots - range.text);
    uint64_t number;
    uint64_t last;
    if (!number_parse(range.text, low_length, &number) ||
        !number_parse(dots + 2, range.length - low_length - 2, &last) || number > last) {
        note_error(lists->notes, "a range of values is written LOW..HIGH, unlike the one in '%s'",
                   text);
        return VMSIM_INVALID_ARGS;
    }
    for (;; number++) {
        char digits[24];
        snprintf(digits, sizeof digits, "%" PRIu64, number);
        const vmsim_status_t status =
            expand_with(lists, text, range, (struct word){digits, strlen(digits)});
        if (status != VMSIM_OK || number == last) {
            return status;
        }
    }
}

/*
 * Each level of recursion settles the first parameter that has several values. Only as many are
 * looked at as any policy or workload has, which bounds the depth.
 */
static vmsim_status_t expand(const struct value_lists *lists, const char *text)
{
    const char *rest = text + parameters_name(text).length;
    struct key_value pair;
    for (size_t seen = 0; seen < MOST_PARAMETERS && parameters_next(&rest, &pair); seen++) {
        if (memchr(pair.value.text, '+', pair.value.length)) {
            return expand_choices(lists, text, pair.value);
        }
        const char *dots = memmem(pair.value.text, pair.value.length, "..", 2);
        if (dots) {
            return expand_range(lists, text, pair.value, dots);
        }
    }
    return lists->accept(lists->context, text);
}

static bool has_key(const char *rest, struct word key)
{
    for (struct key_value pair; parameters_next(&rest, &pair);) {
        if (pair.key.length == key.length && memcmp(pair.key.text, key.text, key.length) == 0) {
            return true;
        }
    }
    return false;
}

static void point_out_repeated_key(const struct notes *notes, const char *text)
{
    const char *rest = text + parameters_name(text).length;
    for (struct key_value pair; parameters_next(&rest, &pair);) {
        if (has_key(rest, pair.key)) {
            note(notes, VMSIM_LEVEL_WARNING, 0,
                 "'%s' gives %.*s twice, and only the last counts; a+b gives it both values", text,
                 word_precision(pair.key), pair.key.text);
            return;
        }
    }
}

vmsim_status_t value_lists_expand(const struct value_lists *lists, const char *text)
{
    const vmsim_status_t status = expand(lists, text);
    if (status == VMSIM_OK) {
        point_out_repeated_key(lists->notes, text);
    }
    return status;
}
