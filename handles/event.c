#include "handles/event.h"

#include "handles/signals.h"

struct object *event_create(struct core *core)
{
    static const struct object_class class = {.type = VMSIM_OBJECT_EVENT,
                                              .size = sizeof(struct object)};
    return object_create(core, &class);
}

static void finish_pair(struct object *object)
{
    struct event_pair *peer = as_pair(object)->peer;
    if (peer) {
        peer->peer = NULL;
        signals_update(&peer->object, 0, VMSIM_SIGNAL_PEER_CLOSED);
    }
}

vmsim_status_t event_pair_create(struct core *core, struct event_pair *ends[2])
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_EVENT_PAIR, .size = sizeof(struct event_pair), .finish = finish_pair};
    ends[0] = object_create(core, &class);
    if (!ends[0]) {
        return VMSIM_NO_MEMORY;
    }
    ends[1] = object_create(core, &class);
    if (!ends[1]) {
        object_release(&ends[0]->object);
        return VMSIM_NO_MEMORY;
    }
    for (size_t i = 0; i < 2; i++) {
        ends[i]->peer = ends[1 - i];
        ends[i]->peer_koid = ends[1 - i]->object.koid;
    }
    return VMSIM_OK;
}

static bool user_may_change(const struct object *object, vmsim_signals_t signals)
{
    const vmsim_object_type_t type = object->class->type;
    const bool is_event = type == VMSIM_OBJECT_EVENT || type == VMSIM_OBJECT_EVENT_PAIR;
    return !(signals & ~(VMSIM_SIGNAL_USER_ALL | (is_event ? VMSIM_SIGNAL_SIGNALED : 0)));
}

vmsim_status_t user_signal(struct object *object, vmsim_signals_t clear, vmsim_signals_t set)
{
    if (!user_may_change(object, clear | set)) {
        return VMSIM_INVALID_ARGS;
    }
    signals_update(object, clear, set);
    return VMSIM_OK;
}

vmsim_status_t user_signal_peer(struct event_pair *pair, vmsim_signals_t clear, vmsim_signals_t set)
{
    if (!user_may_change(&pair->object, clear | set)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!pair->peer) {
        return VMSIM_PEER_CLOSED;
    }
    signals_update(&pair->peer->object, clear, set);
    return VMSIM_OK;
}

const char *event_pair_check(const struct event_pair *pair)
{
    const bool knows_of_close = (pair->object.signals & VMSIM_SIGNAL_PEER_CLOSED) != 0;
    const bool is_sound = pair->peer ? pair->peer->peer == pair && !knows_of_close : knows_of_close;
    return is_sound ? NULL : "an end of an event pair is wrong about its peer";
}
