/* What a line of a tracer's log says, and the steps that the tracers share in taking one apart. */
#ifndef TRACE_TRACERS_TRACED_LINE_H
#define TRACE_TRACERS_TRACED_LINE_H

#include "trace/io/scan.h"
#include "trace/strace/line_ending.h"

enum traced_kind {
    TRACED_FOREIGN,    /* the tracer did not write it */
    TRACED_IRRELEVANT, /* it did, but the line has no bearing on memory */
    TRACED_CALL,       /* a call starts, and may end here too */
    TRACED_RESUMED,    /* a call that started on an earlier line ends */
    TRACED_BIRTH,      /* the task is new, and the fork that made it may not have returned yet */
    TRACED_EXEC,       /* the task runs a new program */
    TRACED_DEATH,      /* the task has ended */
    TRACED_LOSS,       /* the tracer has lost calls, or only one if `name` says which */
};

struct traced_line {
    enum traced_kind kind;
    bool is_distinctive; /* no other tracer writes such a line */
    bool may_be_library; /* what is resumed may be a library's function, not a system call */
    uint32_t task;       /* 0 if the line names none */
    uint32_t process;    /* the task's first thread, or 0 if the tracer does not say */
    const char *name;    /* of the call */
    size_t name_length;
    const char *arguments; /* what follows the opening bracket, or null if the line has none */
    enum ending ending;
    uint64_t result; /* or, for a failure, Linux's errno */
};

/* Reads a name and the opening bracket after it, and makes the line a call. */
static inline bool scan_call(const char *text, struct traced_line *line)
{
    const size_t length = name_length(text);
    if (length == 0 || text[length] != '(') {
        return false;
    }
    line->kind = TRACED_CALL;
    line->name = text;
    line->name_length = length;
    line->arguments = text + length + 1;
    return true;
}

static inline bool call_is_named(const struct traced_line *line, const char *name)
{
    return strlen(name) == line->name_length && memcmp(line->name, name, line->name_length) == 0;
}

/* Drops a prefix from the call's name, and returns whether the name had it. */
static inline bool drop_name_prefix(struct traced_line *line, const char *prefix)
{
    const bool found = scan_literal(&line->name, prefix);
    line->name_length -= found ? strlen(prefix) : 0;
    return found;
}

/* Reads a task's number, and the spaces that pad it on the left. */
static inline bool scan_task(const char **text, uint32_t *task)
{
    const char *at = *text;
    uint64_t value;
    skip_spaces(&at);
    if (!scan_digits(&at, 10, &value) || value > INT32_MAX) {
        return false;
    }
    *text = at;
    *task = (uint32_t)value;
    return true;
}

/* Skips columns of times. A number that ends in a colon is a task's, behind some prefix. */
static inline void skip_times(const char **text)
{
    for (skip_spaces(text); is_digit(**text); skip_spaces(text)) {
        const size_t length = strspn(*text, "0123456789.:");
        if ((*text)[length - 1] == ':') {
            return;
        }
        *text += length;
    }
}

/*
 * Returns what follows the last closing bracket that has `marker` after it, or null. Only the last
 * can be trusted, because a string among the arguments may hold any text.
 */
static inline const char *after_arguments(const char *text, const char *marker)
{
    const char *found = NULL;
    while ((text = strchr(text, ')'))) {
        text++;
        skip_spaces(&text);
        found = scan_literal(&text, marker) ? text : found;
    }
    return found;
}

#endif
