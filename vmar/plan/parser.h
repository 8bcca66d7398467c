/* Takes one line of a plan apart into words, numbers and choices, and reports its mistakes. */
#ifndef VMAR_PLAN_PARSER_H
#define VMAR_PLAN_PARSER_H

#include "base/parameters.h"
#include "vmar/plan/plan.h"

/* No size or offset in a plan is above this, so sums of a few cannot overflow. */
#define PLAN_LIMIT (UINT64_C(1) << 60)

/* Each function here that returns false or null has put the reason in `error`. */
struct plan_parser {
    struct plan *plan;
    const char *path; /* of the file, or a bundled plan's name */
    uint64_t line;
    const char *rest; /* the words still to be read, each followed by one space or the NUL */
    struct message *error;
};

/* Starts the message with the path and the line, and returns false. */
__attribute__((format(printf, 2, 3))) bool parser_fail(struct plan_parser *parser,
                                                       const char *format, ...);

/* Of length 0 at the end of the line. */
struct word parser_next(struct plan_parser *parser);

/* Takes what comes before the next `separator` off the front of `rest`. False once it is used up.
 */
bool word_split(struct word *rest, char separator, struct word *part);

/* Reads "key" or "key=value". The value's text is null if there is no "=". */
struct key_value word_as_option(struct word word);

/* Whether the word is a letter, followed by letters, digits and the characters of `also`. */
bool word_is_name(struct word word, const char *also);

/* Checks that an option has a value just if it takes one, and adds it to the set `given`. */
bool parser_check_option(struct plan_parser *parser, struct key_value option, bool takes_value,
                         uint32_t number, uint64_t *given);

/* Reads a size or an offset, up to PLAN_LIMIT. */
bool parser_size(struct plan_parser *parser, struct word word, uint64_t *size);

/* Finds the word among `choices`, which end with null. `what` says what they are. */
bool parser_choice(struct plan_parser *parser, struct word word, const char *const *choices,
                   const char *what, uint32_t *index);

/* Finds a region that an earlier line has named. */
const struct region_spec *parser_region(struct plan_parser *parser, struct word name);

/* A copy of the word, with a NUL, that lasts as long as the plan. */
const char *parser_keep(struct plan_parser *parser, struct word word);

/* Frees what parser_keep has kept. */
void plan_free_strings(struct plan *plan);

#endif
