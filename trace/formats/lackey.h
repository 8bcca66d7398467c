/* Reads the logs of Valgrind's lackey tool: accesses, and system calls if they were traced. */
#ifndef SIM_TRACE_LACKEY_H
#define SIM_TRACE_LACKEY_H

#include "sim/trace/call_sink.h"

bool lackey_knows(const char *line);
call_reader lackey_read;

#endif
