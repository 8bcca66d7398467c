/*
 * Calls that do not start their line. On a terminal, a program's output with no newline runs
 * straight into strace's next line, and qemu starts one thread's call while another's is blocked.
 */
#ifndef TRACE_STRACE_EMBEDDED_CALL_H
#define TRACE_STRACE_EMBEDDED_CALL_H

#include <stdbool.h>

/*
 * Where such a call starts, with its pid if it has one; or null. If the text may be a line of
 * strace's, `has_strings` keeps its strings and paths from being taken for calls.
 */
const char *find_embedded_call(const char *text, bool has_strings);

#endif
