#include "sim/sleep.h"

vmsim_status_t machine_sleep(vmsim_machine_t *machine, struct waiter *waiter, vmsim_time_t deadline)
{
    if (!atomic_load(&waiter->woken)) {
        list_append(&machine->sleepers, &waiter->sleeper);
        machine_unlock(machine);
        waiter_block(waiter, deadline);
        machine_lock(machine);
        list_remove(&waiter->sleeper);
    }
    list_remove(&waiter->link);
    return atomic_load(&waiter->woken) ? waiter->status : VMSIM_TIMED_OUT;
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
