/*
 * Turns a call that failed into events: what it did before it failed, or what it was refused. No
 * such call changes the recorded map.
 */
#ifndef TRACE_EVENTS_FAILED_CALLS_H
#define TRACE_EVENTS_FAILED_CALLS_H

#include "trace/events/call_context.h"

/* Emits nothing if the call did nothing, and was refused neither room nor for a limit. */
void translate_failed_call(struct call_context *context, const struct call *call);

#endif
