#include "handles/signals.h"

static void notify(struct signal_watch *watch, vmsim_signals_t observed)
{
    list_remove(&watch->link);
    watch->notify(watch, observed);
}

void signals_watch_edge(struct object *object, struct signal_watch *watch)
{
    list_append(&object->watches, &watch->link);
}

void signals_watch(struct object *object, struct signal_watch *watch)
{
    signals_watch_edge(object, watch);
    if (watch->trigger & object->signals) {
        notify(watch, object->signals);
    }
}

void signals_update(struct object *object, vmsim_signals_t clear, vmsim_signals_t set)
{
    const vmsim_signals_t raised = set & ~object->signals;
    object->signals = (object->signals & ~clear) | set;
    for (struct link *link = object->watches.next; link != &object->watches;) {
        struct signal_watch *watch = CONTAINER_OF(link, struct signal_watch, link);
        link = link->next;
        if (watch->trigger & raised) {
            notify(watch, object->signals);
        }
    }
}

void signals_cancel(struct object *object, struct handle_id handle)
{
    for (struct link *link = object->watches.next; link != &object->watches;) {
        struct signal_watch *watch = CONTAINER_OF(link, struct signal_watch, link);
        link = link->next;
        if (same_handle(watch->handle, handle)) {
            notify(watch, object->signals | VMSIM_SIGNAL_HANDLE_CLOSED);
        }
    }
}
