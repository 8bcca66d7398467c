/* Events and event pairs: objects that have signals and nothing else. */
#ifndef HANDLES_EVENT_H
#define HANDLES_EVENT_H

#include "handles/object.h"

/* One end. When it goes, the other gets VMSIM_SIGNAL_PEER_CLOSED. */
struct event_pair {
    struct object object;
    struct event_pair *peer; /* holds no reference: null once that has gone */
    vmsim_koid_t peer_koid;
};

static inline struct event_pair *as_pair(struct object *object)
{
    return CONTAINER_OF(object, struct event_pair, object);
}

/* Null if memory is short. */
struct object *event_create(struct core *core);

vmsim_status_t event_pair_create(struct core *core, struct event_pair *ends[2]);

/* Makes a caller's change to the signals of any object, or of its peer, if callers may make it. */
vmsim_status_t user_signal(struct object *object, vmsim_signals_t clear, vmsim_signals_t set);
vmsim_status_t user_signal_peer(struct event_pair *pair, vmsim_signals_t clear,
                                vmsim_signals_t set);

/* Null if the end agrees with its peer, or knows that it has none; otherwise what is wrong. */
const char *event_pair_check(const struct event_pair *pair);

#endif
