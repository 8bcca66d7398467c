/*
 * An object's signals, and the watches on them.
 *
 * A watch is made through a handle, and is notified once: when one of its signals is asserted, or
 * when that handle is closed. So it needs no reference to the object.
 */
#ifndef HANDLES_SIGNALS_H
#define HANDLES_SIGNALS_H

#include "handles/object.h"

struct handle_table;

/* Tells a handle from all others, in any process. */
struct handle_id {
    const struct handle_table *table;
    vmsim_handle_t value;
};

static inline bool same_handle(struct handle_id a, struct handle_id b)
{
    return a.table == b.table && a.value == b.value;
}

struct signal_watch {
    struct link link; /* in the object's list. Removing it from there ends the watch */
    struct handle_id handle;
    vmsim_signals_t trigger;
    /*
     * The watch has left the list by then, and this must remove no other. `observed` is all that is
     * asserted, with VMSIM_SIGNAL_HANDLE_CLOSED if that is the reason.
     */
    void (*notify)(struct signal_watch *watch, vmsim_signals_t observed);
};

/* Notifies the watch at once if one of its signals is asserted already. */
void signals_watch(struct object *object, struct signal_watch *watch);

/* Passes over the signals that are asserted already, until they have been cleared and set again. */
void signals_watch_edge(struct object *object, struct signal_watch *watch);

/* Clears, and then sets. A signal that is in both sets, and was asserted, makes no edge. */
void signals_update(struct object *object, vmsim_signals_t clear, vmsim_signals_t set);

/* Notifies the watches that were made through a handle which is being closed. */
void signals_cancel(struct object *object, struct handle_id handle);

#endif
