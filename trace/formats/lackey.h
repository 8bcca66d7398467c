/*
 * Reads the logs of Valgrind's lackey tool. They list each memory access of a program and, with
 * --trace-syscalls=yes, its system calls.
 */
#ifndef TRACE_FORMATS_LACKEY_H
#define TRACE_FORMATS_LACKEY_H

#include "trace/events/call_sink.h"

/* Whether the line shows that its file is a lackey log. */
bool lackey_knows(const char *line);
call_reader lackey_read;

#endif
