/*
 * Linux's rules do not apply to any call of a trace that has regions or objects, however late the
 * first of them comes. So the reader may have to look for one through the rest of the input.
 *
 * A file is read twice for that. The lines of a pipe wait in a temporary file.
 */
#ifndef TRACE_TEXT_LOOK_AHEAD_H
#define TRACE_TEXT_LOOK_AHEAD_H

#include "trace/events/call_sink.h"

struct trace_line {
    char *text; /* null at the end of the input, or after an error */
    uint64_t number;
    bool cut_off;
};

/* Start with zeros in all but the first three. */
struct look_ahead {
    const struct call_sink *sink;
    struct line_reader *lines;
    bool (*may_start)(const char *line); /* whether it could be a line of the format */
    FILE *held; /* the lines that have been taken from a pipe and not yet given out */
    char *text; /* of the last of those that was given out */
    size_t capacity;
    bool has_failed; /* the error has been sent as a note */
};

/* Whether a line still to come names a region or an object. It may be called once. */
bool look_ahead_finds_regions(struct look_ahead *ahead);

/* The text is valid until the next call of a function here. */
struct trace_line look_ahead_next_line(struct look_ahead *ahead);

void look_ahead_close(struct look_ahead *ahead);

#endif
