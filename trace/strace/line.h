/*
 * Reads the start of a line in a strace log, which says what kind of line it is, whose it is, and
 * which call it shows. arguments.h and line_ending.h read the rest.
 */
#ifndef TRACE_STRACE_LINE_H
#define TRACE_STRACE_LINE_H

#include "trace/io/scan.h"
#include "trace/strace/arguments.h"

enum line_kind {
    LINE_CALL,       /* a call starts; `rest` follows its opening bracket */
    LINE_RESUMED,    /* an unfinished call goes on; `rest` follows "resumed>" */
    LINE_TASK_ENDED, /* the task `pid` has exited or was killed */
    /* A line is of one of the kinds below only if it has no embedded call. */
    LINE_RESULT,     /* qemu's result for a call on an earlier line; `rest` follows "=" */
    LINE_IRRELEVANT, /* strace wrote it, but it has no bearing on memory */
    LINE_FOREIGN,    /* strace did not write it */
};

struct line {
    enum line_kind kind;
    uint32_t pid;                  /* 0 if the line has none */
    bool bare_pid;                 /* the pid is a plain number, not "[pid N]" */
    const struct syscall *syscall; /* for LINE_CALL and LINE_RESUMED */
    const char *name;              /* of a call that starts here, even an irrelevant one; or null */
    const char *rest;
};

void line_parse(const char *text, struct line *line);

/* Whether the text is empty, or one of strace's own remarks: a signal, a dump or a summary. */
bool line_is_notice(const char *text);

/* The part of line_find_notice for a line that ends as a notice does. */
const char *line_find_notice_start(const char *text);

/* Returns the start of a "Process N attached" notice that ends the line, or null. */
static inline const char *line_find_notice(const char *text, size_t length)
{
    return ends_with(text, length, " attached") ? line_find_notice_start(text) : NULL;
}

#endif
