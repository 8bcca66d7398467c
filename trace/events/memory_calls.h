/*
 * Turns the memory calls of one address space into events on blocks, and keeps that space's
 * recorded map up to date. The translator decides which space a call belongs to.
 */
#ifndef TRACE_EVENTS_MEMORY_CALLS_H
#define TRACE_EVENTS_MEMORY_CALLS_H

#include "trace/events/call_context.h"

/*
 * Emits the events of a memory call that has just left the queue: at least one, if it succeeded. If
 * it is a mmap that will be trimmed, the munmaps that do so are marked in the queue.
 */
enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, struct guesses *guesses,
                                       const struct event_sink *sink);

#endif
