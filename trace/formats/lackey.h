/* Reads the logs of Valgrind's lackey tool: accesses, and system calls if they were traced. */
#ifndef TRACE_FORMATS_LACKEY_H
#define TRACE_FORMATS_LACKEY_H

#include "trace/events/call_sink.h"

bool lackey_knows(const char *line);
call_reader lackey_read;

#endif
