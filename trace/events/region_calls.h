/* Turns the calls on regions and VM objects into events. */
#ifndef TRACE_EVENTS_REGION_CALLS_H
#define TRACE_EVENTS_REGION_CALLS_H

#include "trace/events/call_context.h"

/* Takes a CALL_MAP_IN, CALL_REGION or CALL_DESTROY. */
void translate_region_call(struct call_context *context, const struct call *call);

/* The event that a CALL_ROOT or a CALL_OBJECT becomes, but for its space. */
struct event event_for_root(const struct call *call);
struct event event_for_object(const struct call *call);

#endif
