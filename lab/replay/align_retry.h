/* Replays a program that maps a block, and maps it again, larger, only if it is misaligned. */
#ifndef LAB_REPLAY_ALIGN_RETRY_H
#define LAB_REPLAY_ALIGN_RETRY_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_MAP with trim.tries_exact_size, as the calls that this run would have made. */
vmsim_status_t replay_align_retry(const struct event_context *context, const struct event *event);

/*
 * These are the steps of a try. Each stands for a call of its own, so the state after the map
 * counts towards the peaks.
 */
vmsim_status_t map_and_sample(const struct event_context *context, const struct event *event);
vmsim_status_t map_larger_and_trim(const struct event_context *context, const struct event *event);

#endif
