/* Takes a line of a text trace apart into words and numbers. Only the reader's files use it. */
#ifndef TRACE_TEXT_PARSER_H
#define TRACE_TEXT_PARSER_H

#include "base/number.h"
#include "trace/events/call_sink.h"
#include "trace/text/format.h"
#include "trace/text/scopes.h"

#include <string.h>

#define SPACES " \t"

enum { LONGEST_NAME = 1024 };

/* Whose rules the trace's calls follow. This is settled before the first of them is replayed. */
enum trace_system { SYSTEM_UNSETTLED, SYSTEM_LINUX, SYSTEM_ENGINE };

/*
 * Only the first problem in a line is kept. Parsing then runs on to the end of the line and its
 * results are thrown away, so the steps need not check for failure.
 */
struct parser {
    struct call_sink *sink;
    struct scopes scopes;
    struct names objects;
    enum text_version version;
    enum trace_system system;
    uint32_t unsettled_calls; /* that were read before `system` was settled */
    bool is_recording;        /* one of those was what only a real program's trace has */
    bool has_regions;         /* a line has named a region or an object */
    uint32_t last_number;     /* that a region or an object was given */
    uint64_t made_up;         /* the end of the last address made up for a name */
    uint32_t task;            /* the one that the last `task` line named */
    char *rest;               /* the part of the line that is still to be read */
    const char *word;         /* the one that was read last */
    const char *problem;      /* a message that reads on into the culprit, or null */
    const char *culprit;      /* the word at which the problem was found */
    struct call call;
};

static inline void fail(struct parser *parser, const char *problem)
{
    if (!parser->problem) {
        parser->problem = problem;
        parser->culprit = parser->word;
    }
}

static inline bool has_word(const struct parser *parser)
{
    return parser->rest[strspn(parser->rest, SPACES)] != '\0';
}

static inline char *next_word(struct parser *parser)
{
    char *word = parser->rest + strspn(parser->rest, SPACES);
    parser->rest = word + strcspn(word, SPACES);
    if (*parser->rest != '\0') {
        *parser->rest++ = '\0';
    }
    if (*word == '\0') {
        fail(parser, "something must follow");
    }
    parser->word = word;
    return word;
}

static inline void require_end(struct parser *parser)
{
    if (has_word(parser)) {
        next_word(parser);
        fail(parser, "the line should end before");
    }
}

/* Returns the value if the word is "name=value", and otherwise null. */
static inline const char *value_of(const char *word, const char *name)
{
    return strncmp(word, name, strlen(name)) == 0 && word[strlen(name)] == '='
               ? word + strlen(name) + 1
               : NULL;
}

static inline uint64_t number_in(struct parser *parser, const char *text, uint64_t most)
{
    uint64_t value = 0;
    if (!number_parse(text, strlen(text), &value)) {
        fail(parser, "a number is needed, not");
    } else if (value > most) {
        fail(parser, "the number is too large:");
    }
    return min_u64(value, most);
}

static inline uint64_t next_number(struct parser *parser, uint64_t most)
{
    return number_in(parser, next_word(parser), most);
}

static inline uint64_t next_size(struct parser *parser)
{
    return align_up(next_number(parser, TRACE_LIMIT), TRACE_PAGE);
}

static inline uint64_t next_nonzero_size(struct parser *parser)
{
    const uint64_t size = next_size(parser);
    if (size == 0) {
        fail(parser, "the size must be more than");
    }
    return size;
}

/* Returns the logarithm. */
static inline uint32_t alignment_in(struct parser *parser, const char *text)
{
    const uint64_t align = number_in(parser, text, TRACE_LIMIT);
    if (!is_power_of_two(align)) {
        fail(parser, "an alignment is a power of two, unlike");
    }
    return highest_bit(align | 1);
}

static inline vmsim_prot_t prot_in(struct parser *parser, const char *text)
{
    if (*text == '\0' || text[strspn(text, "rwx-")] != '\0') {
        fail(parser, "a protection is made of r, w, x and -, unlike");
    }
    return (strchr(text, 'r') ? VMSIM_PROT_READ : 0) | (strchr(text, 'w') ? VMSIM_PROT_WRITE : 0) |
           (strchr(text, 'x') ? VMSIM_PROT_EXECUTE : 0);
}

/* Returns the position of the text among the words, or `count` if it is not one of them. */
static inline uint8_t find_word(const char *text, const char *const *words, uint8_t count)
{
    uint8_t i = 0;
    while (i < count && !(words[i] && strcmp(text, words[i]) == 0)) {
        i++;
    }
    return i;
}

static inline uint8_t word_in(struct parser *parser, const char *text, const char *const *words,
                              uint8_t count, const char *problem)
{
    const uint8_t position = find_word(text, words, count);
    if (position == count) {
        fail(parser, problem);
        return 0;
    }
    return position;
}

static inline void require_version_2(struct parser *parser)
{
    if (parser->version < TEXT_VERSION_2) {
        fail(parser, "the trace must begin with '" TEXT_MAGIC " 2' to use");
    }
}

static inline void require_linux(struct parser *parser)
{
    if (parser->has_regions) {
        fail(parser, "a trace with regions or objects has no model of Linux, so it cannot use");
    }
}

#endif
