/*
 * Says whether text has exactly the shape of a line that strace wrote. line.h makes the best of any
 * text, so it cannot tell where a prefix ends or whether a line was wrapped.
 */
#ifndef TRACE_STRACE_LINE_SHAPE_H
#define TRACE_STRACE_LINE_SHAPE_H

#include <stdbool.h>

/* Whether no number is left after the pid, the time and the other columns that may start a line. */
bool strace_has_sound_columns(const char *line);

/* Whether those columns are followed by a call that the reader uses, or by the end of a task. */
bool strace_starts_data(const char *line);

/* These two are strace's line_rules. */
bool strace_may_start(const char *line);
bool strace_is_unfinished(const char *line, const char *next);

/* Whether the line ends in the first digits of a page's address, and `next` has the rest. */
bool splits_address(const char *line, const char *next);

#endif
