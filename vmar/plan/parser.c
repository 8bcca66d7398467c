#include "vmar/plan/parser.h"

#include "base/nearest.h"
#include "base/number.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct plan_string {
    struct plan_string *next;
    char text[];
};

bool parser_fail(struct plan_parser *parser, const char *format, ...)
{
    char problem[768];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    message_add(parser->error, "%s:%" PRIu64 ": %s", parser->path, parser->line, problem);
    return false;
}

struct word parser_next(struct plan_parser *parser)
{
    const struct word word = {parser->rest, strcspn(parser->rest, " ")};
    parser->rest += word.length + (parser->rest[word.length] == ' ');
    return word;
}

bool word_split(struct word *rest, char separator, struct word *part)
{
    if (!rest->text) {
        return false;
    }
    const char *end = memchr(rest->text, separator, rest->length);
    *part = (struct word){rest->text, end ? (size_t)(end - rest->text) : rest->length};
    *rest = end ? (struct word){end + 1, rest->length - part->length - 1} : (struct word){0};
    return true;
}

struct key_value word_as_option(struct word word)
{
    struct key_value option = {.value = word};
    word_split(&option.value, '=', &option.key);
    return option;
}

bool word_is_name(struct word word, const char *also)
{
    bool is_name = word.length > 0;
    for (size_t i = 0; is_name && i < word.length; i++) {
        const char c = word.text[i];
        is_name = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                  (i > 0 && (digit_value(c) < 10 || strchr(also, c)));
    }
    return is_name;
}

bool parser_check_option(struct plan_parser *parser, struct key_value option, bool takes_value,
                         uint32_t number, uint64_t *given)
{
    const char *problem = NULL;
    if (*given & bit_u64(number)) {
        problem = "is given twice";
    } else if (takes_value && option.value.length == 0) {
        problem = "needs '=' and a value, with no space between";
    } else if (!takes_value && option.value.text) {
        problem = "takes no value";
    }
    *given |= bit_u64(number);
    return !problem ||
           parser_fail(parser, "'%.*s' %s", word_precision(option.key), option.key.text, problem);
}

bool parser_size(struct plan_parser *parser, struct word word, uint64_t *size)
{
    if (!number_parse(word.text, word.length, size)) {
        return parser_fail(parser, "'%.*s' is no number; write one such as 4096, 0x1000 or 64M",
                           word_precision(word), word.text);
    }
    return *size <= PLAN_LIMIT ||
           parser_fail(parser, "'%.*s' is more than 2^60", word_precision(word), word.text);
}

bool parser_choice(struct plan_parser *parser, struct word word, const char *const *choices,
                   const char *what, uint32_t *index)
{
    struct nearest nearest = {.word = word.text, .length = word.length};
    for (*index = 0; choices[*index]; ++*index) {
        if (word_is(word, choices[*index])) {
            return true;
        }
        nearest_offer(&nearest, choices[*index]);
    }
    parser_fail(parser, "'%.*s' is no %s; ", word_precision(word), word.text, what);
    if (nearest.name) {
        message_add(parser->error, "did you mean '%s'?", nearest.name);
        return false;
    }
    message_add(parser->error, "choose from");
    for (; *choices; choices++) {
        message_add_choice(parser->error, *choices);
    }
    return false;
}

const struct region_spec *parser_region(struct plan_parser *parser, struct word name)
{
    const struct plan *plan = parser->plan;
    const char *names[MAX_PLAN_REGIONS + 1] = {NULL};
    for (uint32_t i = 0; i < plan->region_count; i++) {
        names[i] = plan->regions[i].name;
    }
    uint32_t index;
    return parser_choice(parser, name, names, "region that an earlier line names", &index)
               ? &plan->regions[index]
               : NULL;
}

const char *parser_keep(struct plan_parser *parser, struct word word)
{
    struct plan_string *string = malloc(sizeof *string + word.length + 1);
    if (!string) {
        parser_fail(parser, "out of memory");
        return NULL;
    }
    memcpy(string->text, word.text, word.length);
    string->text[word.length] = '\0';
    string->next = parser->plan->strings;
    parser->plan->strings = string;
    return string->text;
}

void plan_free_strings(struct plan *plan)
{
    while (plan->strings) {
        struct plan_string *string = plan->strings;
        plan->strings = string->next;
        free(string);
    }
}
