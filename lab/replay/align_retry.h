/* Replays a program that maps a block, and maps it again, larger, only if it is misaligned. */
#ifndef LAB_REPLAY_ALIGN_RETRY_H
#define LAB_REPLAY_ALIGN_RETRY_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_MAP with trim.tries_exact_size, as the calls that this run would have made. */
vmsim_status_t replay_align_retry(const struct event_context *context, const struct event *event);

/*
 * Replays a map with `where.for_arena`. Whichever tries the recording needed, this makes the ones
 * that glibc would make at this run's addresses.
 */
vmsim_status_t replay_arena(const struct event_context *context, const struct event *event);

#endif
