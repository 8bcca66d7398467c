/*
 * Recognises the mappings with which glibc's malloc makes an arena. It maps twice the size and
 * trims. If that mapping came out aligned, the next arena first asks for the half that was cut off.
 * So the calls depend on the addresses, and each run must make its own.
 */
#ifndef TRACE_EVENTS_ARENAS_H
#define TRACE_EVENTS_ARENAS_H

#include "trace/events/call.h"

/*
 * Whether the mmap, which is trimmed as `trim` says, is either try for an arena. `*next_arena` is
 * the address that the recorded process will ask for next, or 0, and is kept up to date.
 */
bool follow_arenas(uint64_t *next_arena, const struct call *mmap, struct trim trim);

#endif
