/*
 * Turns a mmap or shmat into events, together with the later calls by which a program aligns the
 * new block. Those are marked while they wait in the queue.
 */
#ifndef TRACE_EVENTS_MMAP_CALLS_H
#define TRACE_EVENTS_MMAP_CALLS_H

#include "trace/events/call_context.h"

void translate_mmap(struct call_context *context, const struct call *call);

/* A call that was marked is an ordinary one if its task has since changed spaces. */
static inline bool is_marked(const struct recorded_space *space, const struct call *call)
{
    return (call->flags & (CALL_TRIMS | CALL_ABSORBED)) && call->trimmed_in == space->serial;
}

/* Translates a call for which is_marked holds. */
void translate_marked_call(struct call_context *context, const struct call *call);

#endif
