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
    ENDING_MISSING,    /* the line stops before any result */
    ENDING_GARBLED,    /* the result is not a number */
    ENDING_MIXED,      /* another thread's call comes before the result, which may be either's */
    ENDING_DOUBLED,    /* a second call and its result follow, as if a line end was lost */
};

/*
 * Says how a call's line ends, and stores the result, or for a failure the errno. That is 0
 * unless the kernel gave one that apply_failure knows. `rest` may point anywhere before
 * the closing bracket of the arguments.
 */
enum ending line_ending(const char *rest, uint64_t *result);

/* Whether line_ending would give anything but ENDING_MISSING. */
bool line_has_ending(const char *rest);

/* Whether the line has all that strace would have written on it. */
bool line_is_complete(const char *text);

#endif
