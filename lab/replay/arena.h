/* Replays the making of an arena by glibc's malloc, which trace/events/arenas.h describes. */
#ifndef LAB_REPLAY_ARENA_H
#define LAB_REPLAY_ARENA_H

#include "lab/replay/event_context.h"

/*
 * Replays a map with `where.for_arena`. Whichever tries the recording needed, this makes the ones
 * that glibc would make at this run's addresses.
 */
vmsim_status_t replay_arena(const struct event_context *context, const struct event *event);

#endif
