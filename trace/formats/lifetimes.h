/*
 * Reads minimalloc's CSV, which lists buffers with their sizes and lifetimes. A unit of size is a
 * page. Each buffer is mapped at its lower time and unmapped at its upper one. At any one time the
 * unmaps come first, and then the maps in the order of their rows.
 */
#ifndef TRACE_FORMATS_LIFETIMES_H
#define TRACE_FORMATS_LIFETIMES_H

#include "trace/events/call_sink.h"

/* Whether the line is such a file's heading. */
bool lifetimes_knows(const char *line);
call_reader lifetimes_read;

#endif
