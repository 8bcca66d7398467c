/* The parts of one line of a strace log, apart from a call's arguments. */
#ifndef SIM_TRACE_STRACE_LINE_H
#define SIM_TRACE_STRACE_LINE_H

#include "sim/trace/strace/arguments.h"

enum line_kind {
    LINE_CALL,       /* `rest` follows the opening bracket */
    LINE_RESUMED,    /* `rest` follows "resumed>" */
    LINE_TASK_ENDED, /* `pid` has gone */
    LINE_IRRELEVANT, /* strace's, but of no concern to memory */
    LINE_FOREIGN,    /* not strace's at all */
};

struct line {
    enum line_kind kind;
    uint32_t pid; /* 0 if the line has none */
    const struct syscall *syscall;
    const char *rest;
};

struct line line_parse(const char *text);

/* The length of the text before a closing "Process N attached" notice; 0 if there is none. */
size_t line_interruption(const char *text);

enum ending {
    ENDING_SUCCESS,
    ENDING_FAILURE,    /* an error, or a task that died in the call */
    ENDING_UNFINISHED, /* a later line has the result */
    ENDING_MISSING,
    ENDING_GARBLED,
};

/* How a call's line ends. `rest` is anywhere before the closing bracket. */
enum ending line_ending(const char *rest, uint64_t *result);

#endif
