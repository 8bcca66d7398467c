/* Reads snapshots of /proc/PID/maps and smaps. */
#ifndef TRACE_FORMATS_MAPS_H
#define TRACE_FORMATS_MAPS_H

#include "trace/events/call_sink.h"

bool maps_knows(const char *line);
call_reader maps_read;

/*
 * Makes one line a fixed mmap that merges with no other line's. Null if it could; otherwise why
 * not. The call has no task or line numbers yet, and a length of 0 if it is outside user space.
 */
const char *maps_parse_line(const char *line, uint64_t number, struct call *call);

#endif
