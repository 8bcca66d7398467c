/*
 * The memory that brk adds. Each step is a block of its own, anchored to the one below, so a heap
 * that is walled in goes on wherever the policy puts the next step, as glibc's does with mmap.
 */
#ifndef LAB_REPLAY_GROW_HEAP_H
#define LAB_REPLAY_GROW_HEAP_H

#include "lab/replay/event_context.h"

/* Replays an EVENT_MAP that has `heap` set. */
vmsim_status_t replay_grow_heap(const struct event_context *context, const struct event *event);

#endif
