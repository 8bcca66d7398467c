/* Measures what a recorded process had free when its kernel refused a call. */
#ifndef TRACE_EVENTS_RECORDED_ROOM_H
#define TRACE_EVENTS_RECORDED_ROOM_H

#include "trace/events/call.h"
#include "trace/events/recorded_space.h"

/* `refusal` is the EVENT_REFUSED of `call`, complete but for its room. */
struct recorded_room room_at_refusal(struct recorded_space *space, const struct call *call,
                                     const struct event *refusal);

#endif
