/*
 * Reads snapshots of address spaces: /proc/PID/maps and smaps, and the other forms in map_line.h.
 * Each mapping becomes a mmap at a fixed address, so a replay measures the process as it was and
 * leaves nothing to the policy.
 */
#ifndef TRACE_FORMATS_MAPS_H
#define TRACE_FORMATS_MAPS_H

#include "trace/events/call_sink.h"

/* Whether the line starts as a mapping does in such a snapshot. */
bool maps_knows(const char *line);

/* Whether the line begins a crash report, whose memory map may come much later. */
bool maps_knows_preamble(const char *line);

call_reader maps_read;

/*
 * Turns one line into a fixed mmap, with `number` as its merge key so that it merges with no other
 * line's. Returns null, or what is wrong with the line. The call has no pid or line numbers yet,
 * and its length is 0 if the mapping is outside user space.
 */
const char *maps_parse_line(const char *line, uint64_t number, struct call *call);

#endif
