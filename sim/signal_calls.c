/* The public calls that make events, change signals and wait for them. */
#include "base/clock.h"
#include "handles/event.h"
#include "handles/signals.h"
#include "sim/sleep.h"

#include <vmsim/wait.h>

#define EVENT_RIGHTS (BASIC_RIGHTS | VMSIM_RIGHT_SIGNAL)
#define EVENT_PAIR_RIGHTS (EVENT_RIGHTS | VMSIM_RIGHT_SIGNAL_PEER)

vmsim_time_t vmsim_now(void)
{
    return (vmsim_time_t)clock_now_ns();
}

vmsim_status_t vmsim_event_create(vmsim_process_t *process, vmsim_handle_t *event)
{
    if (!event) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(process);
    if (status == VMSIM_OK) {
        struct object *created = event_create(&process->machine->core);
        status =
            created ? open_new_object(process, created, EVENT_RIGHTS, &handle) : VMSIM_NO_MEMORY;
    }
    return leave_with_handle(process, status, handle, event);
}

static vmsim_status_t open_new_pair(vmsim_process_t *process, vmsim_handle_t handles[2])
{
    struct event_pair *ends[2];
    vmsim_status_t status = event_pair_create(&process->machine->core, ends);
    if (status != VMSIM_OK) {
        return status;
    }
    status = open_new_object(process, &ends[0]->object, EVENT_PAIR_RIGHTS, &handles[0]);
    if (status != VMSIM_OK) {
        object_release(&ends[1]->object);
        return status;
    }
    status = open_new_object(process, &ends[1]->object, EVENT_PAIR_RIGHTS, &handles[1]);
    if (status != VMSIM_OK) {
        handle_close(&process->handles, handles[0]);
    }
    return status;
}

vmsim_status_t vmsim_event_pair_create(vmsim_process_t *process, vmsim_handle_t *first,
                                       vmsim_handle_t *second)
{
    if (!process || !first || !second) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handles[2];
    machine_lock(process->machine);
    const vmsim_status_t status = leave(process, open_new_pair(process, handles));
    if (status == VMSIM_OK) {
        *first = handles[0];
        *second = handles[1];
    }
    return status;
}

vmsim_status_t vmsim_signal(vmsim_process_t *process, vmsim_handle_t object, vmsim_signals_t clear,
                            vmsim_signals_t set)
{
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, object, VMSIM_OBJECT_ANY, VMSIM_RIGHT_SIGNAL, &found);
    return leave(process, status == VMSIM_OK ? user_signal(found.object, clear, set) : status);
}

vmsim_status_t vmsim_signal_peer(vmsim_process_t *process, vmsim_handle_t pair,
                                 vmsim_signals_t clear, vmsim_signals_t set)
{
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, pair, VMSIM_OBJECT_EVENT_PAIR, VMSIM_RIGHT_SIGNAL_PEER, &found);
    return leave(process,
                 status == VMSIM_OK ? user_signal_peer(as_pair(found.object), clear, set) : status);
}

/* One item of a wait. */
struct item_watch {
    struct signal_watch watch;
    struct waiter *waiter;
    struct object *object; /* null once the watch has ended */
    vmsim_signals_t observed;
};

/* It lives on the waiting thread's stack. */
struct signal_wait {
    struct waiter waiter;
    size_t count;
    struct item_watch items[VMSIM_WAIT_MAX_ITEMS];
};

static void wake_for_item(struct signal_watch *watch, vmsim_signals_t observed)
{
    struct item_watch *item = CONTAINER_OF(watch, struct item_watch, watch);
    item->object = NULL;
    item->observed = observed;
    waiter_wake(item->waiter, VMSIM_OK);
}

/* The items that were not notified observe what their objects assert now. */
static void end_watches(struct waiter *waiter)
{
    struct signal_wait *wait = CONTAINER_OF(waiter, struct signal_wait, waiter);
    for (size_t i = 0; i < wait->count; i++) {
        struct item_watch *item = &wait->items[i];
        if (item->object) {
            list_remove(&item->watch.link);
            item->observed = item->object->signals;
        }
    }
}

static void prepare_wait(struct signal_wait *wait, const struct handle_table *table,
                         const vmsim_wait_item_t *items, size_t count)
{
    waiter_init(&wait->waiter);
    wait->waiter.abandon = end_watches;
    wait->count = count;
    for (size_t i = 0; i < count; i++) {
        wait->items[i] = (struct item_watch){
            .watch = {.handle = {table, items[i].handle},
                      .trigger = items[i].trigger,
                      .notify = wake_for_item},
            .waiter = &wait->waiter,
        };
    }
}

/* Stops at the first handle that will not do. */
static vmsim_status_t start_watches(struct signal_wait *wait)
{
    for (size_t i = 0; i < wait->count; i++) {
        struct item_watch *item = &wait->items[i];
        struct capability found;
        const vmsim_status_t status =
            handle_lookup(item->watch.handle.table, item->watch.handle.value, VMSIM_OBJECT_ANY,
                          VMSIM_RIGHT_WAIT, &found);
        if (status != VMSIM_OK) {
            return status;
        }
        item->object = found.object;
        signals_watch(found.object, &item->watch);
    }
    return VMSIM_OK;
}

/* Returns the wait's status, in which a closed handle outweighs any signal. */
static vmsim_status_t report_items(const struct signal_wait *wait, vmsim_status_t status,
                                   vmsim_wait_item_t *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        items[i].observed = wait->items[i].observed;
        status = wait->items[i].observed & VMSIM_SIGNAL_HANDLE_CLOSED ? VMSIM_CANCELED : status;
    }
    return status;
}

vmsim_status_t vmsim_wait(vmsim_process_t *process, vmsim_wait_item_t *items, size_t count,
                          vmsim_time_t deadline)
{
    if (!process || (!items && count > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    if (count > VMSIM_WAIT_MAX_ITEMS) {
        return VMSIM_OUT_OF_RANGE;
    }
    struct signal_wait wait;
    prepare_wait(&wait, &process->handles, items, count);
    /* The process may be gone after the wait, so the machine is noted first. */
    vmsim_machine_t *machine = process->machine;
    machine_lock(machine);
    const vmsim_status_t started = start_watches(&wait);
    const vmsim_status_t status =
        started == VMSIM_OK ? machine_sleep(process, &wait.waiter, deadline) : started;
    end_watches(&wait.waiter);
    machine_unlock(machine);
    return started == VMSIM_OK ? report_items(&wait, status, items, count) : status;
}
