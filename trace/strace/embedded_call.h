/*
 * Finds a call that does not start its line. On a terminal, a program's output with no newline runs
 * straight into strace's next line. And qemu starts to print one thread's call on the line of
 * another that is blocked.
 */
#ifndef TRACE_STRACE_EMBEDDED_CALL_H
#define TRACE_STRACE_EMBEDDED_CALL_H

#include <stdbool.h>

/*
 * Returns where such a call starts, including its pid if it has one, or null. Set `has_strings` if
 * the text may be a line of strace's, so that nothing inside its strings and paths is taken for a
 * call.
 */
const char *find_embedded_call(const char *text, bool has_strings);

#endif
