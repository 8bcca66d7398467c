/* The parts of one line of a strace log, apart from a call's arguments. */
#ifndef TRACE_STRACE_LINE_H
#define TRACE_STRACE_LINE_H

#include "trace/strace/arguments.h"

enum line_kind {
    LINE_CALL,       /* `rest` follows the opening bracket */
    LINE_RESUMED,    /* `rest` follows "resumed>" */
    LINE_TASK_ENDED, /* `pid` has gone */
    /* Lines of the other kinds are searched for a buried call. */
    LINE_RESULT,     /* qemu's, of a call on an earlier line. `rest` follows the "=" */
    LINE_IRRELEVANT, /* strace's, but of no concern to memory */
    LINE_FOREIGN,    /* not strace's at all */
};

struct line {
    enum line_kind kind;
    uint32_t pid;  /* 0 if the line has none */
    bool bare_pid; /* the pid is a plain number, not "[pid N]" */
    const struct syscall *syscall;
    const char *rest;
};

struct line line_parse(const char *text);

/* Where a closing "Process N attached" notice starts, or null. */
const char *line_find_notice(const char *text, size_t length);

#endif
