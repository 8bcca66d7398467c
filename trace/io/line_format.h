/*
 * What the repair of lines needs to know about the formats, which lie in the folders above this
 * one. A prefix is whatever stands before text that a format knows, and a wrapped line is one that
 * goes on in text that the format does not know.
 */
#ifndef TRACE_IO_LINE_FORMAT_H
#define TRACE_IO_LINE_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

/* A format is known from no more of a line than this, with its NUL. */
enum { LINE_SAMPLE_BYTES = 1024 };

struct line_rules {
    /* Whether one of the format's lines could start so, even if it is one with no data. */
    bool (*may_start)(const char *line);
    /* Whether the line plainly stops too soon, given the line that follows it. */
    bool (*is_unfinished)(const char *line, const char *next);
    /* The format has a call on each line, and the traced program's output may come between. */
    bool has_calls;
    /* Its reader finds a call after other text, so a prefix on a few lines is left to that. */
    bool finds_calls;
};

struct line_format {
    uintptr_t id; /* tells the formats apart. It is 0 for none */
    const struct line_rules *rules;
};

/* Returns the format whose data starts at the very first character of the text. */
typedef struct line_format format_finder(const char *text);

#endif
