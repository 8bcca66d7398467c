#include "sim/sleep.h"

vmsim_status_t machine_sleep(const vmsim_process_t *process, struct waiter *waiter,
                             vmsim_time_t deadline)
{
    vmsim_machine_t *machine = process->machine;
    if (!process->space) {
        waiter_wake(waiter, VMSIM_CANCELED);
    }
    if (!atomic_load(&waiter->woken)) {
        waiter->process = &process->object;
        list_append(&machine->sleepers, &waiter->sleeper);
        machine_unlock(machine);
        waiter_block(waiter, deadline);
        machine_lock(machine);
        list_remove(&waiter->sleeper);
    }
    list_remove(&waiter->link);
    return atomic_load(&waiter->woken) ? waiter->status : VMSIM_TIMED_OUT;
}

void machine_cancel_sleepers(const vmsim_process_t *process)
{
    const struct link *sleepers = &process->machine->sleepers;
    for (struct link *link = sleepers->next; link != sleepers; link = link->next) {
        struct waiter *waiter = CONTAINER_OF(link, struct waiter, sleeper);
        if (waiter->process == &process->object) {
            waiter_wake(waiter, VMSIM_CANCELED);
        }
    }
}

void machine_abandon_sleepers(vmsim_machine_t *machine)
{
    while (!list_is_empty(&machine->sleepers)) {
        struct waiter *waiter = CONTAINER_OF(machine->sleepers.next, struct waiter, sleeper);
        list_remove(&waiter->sleeper);
        list_remove(&waiter->link);
        if (waiter->abandon) {
            waiter->abandon(waiter);
        }
    }
}
