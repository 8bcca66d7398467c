/* Finds the path of the file that a call opens, or that strace -y shows beside a descriptor. */
#ifndef TRACE_STRACE_FILE_PATH_H
#define TRACE_STRACE_FILE_PATH_H

#include "trace/events/reading.h"
#include "trace/strace/arguments.h"

/*
 * `text` starts just after the call's opening bracket. Gives the path to the sink, with its escapes
 * undone, and returns the sink's number for it. Returns 0 if the call shows none.
 */
uint32_t keep_path(struct path_sink sink, const struct syscall *syscall, const char *text);

#endif
