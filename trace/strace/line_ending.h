/*
 * Reads the end of a call's line in a strace log: whether the call has a result there, and what it
 * is.
 */
#ifndef TRACE_STRACE_LINE_ENDING_H
#define TRACE_STRACE_LINE_ENDING_H

#include <stdbool.h>
#include <stdint.h>

enum ending {
    ENDING_SUCCESS,
    ENDING_FAILURE,    /* an error, or a task that died in the call */
    ENDING_UNFINISHED, /* a later line has the result */
    ENDING_MISSING,
    ENDING_GARBLED,
    ENDING_MIXED, /* another thread's call comes before the result, which may be either's */
};

/* How a call's line ends. `rest` is anywhere before the closing bracket. */
enum ending line_ending(const char *rest, uint64_t *result);

bool line_has_ending(const char *rest);

/* Whether the line has all that strace would have written on it. */
bool line_is_complete(const char *text);

#endif
