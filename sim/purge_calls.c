/* The public calls on purgeable objects. */
#include "sim/events.h"
#include "sim/machine.h"
#include "vmo/purge.h"

static vmsim_volatility_t set_and_report(struct vmo *vmo, vmsim_volatility_t state)
{
    const vmsim_volatility_t previous = vmo_set_volatility(vmo, state);
    if (state == VMSIM_PURGED) {
        report_object_change(vmo, VMSIM_EVENT_DECOMMIT, 0, vmo_size(vmo));
    }
    return previous;
}

vmsim_status_t vmsim_vmo_set_volatility(vmsim_process_t *process, vmsim_handle_t vmo,
                                        vmsim_volatility_t state, vmsim_volatility_t *previous)
{
    if (!previous || state > VMSIM_PURGED) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, vmo, VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE, &found);
    if (status != VMSIM_OK) {
        return leave(process, status);
    }
    if (!(as_vmo(found.object)->flags & VMSIM_VMO_PURGEABLE)) {
        return leave(process, VMSIM_NOT_SUPPORTED);
    }
    const vmsim_volatility_t before = set_and_report(as_vmo(found.object), state);
    leave(process, VMSIM_OK);
    *previous = before;
    return VMSIM_OK;
}

vmsim_status_t vmsim_machine_purge(vmsim_machine_t *machine)
{
    if (!machine) {
        return VMSIM_INVALID_ARGS;
    }
    machine_lock(machine);
    const struct link *queue = &machine->core.reclaim.discardable;
    for (struct link *link = queue->next; link != queue;) {
        struct vmo *vmo = CONTAINER_OF(link, struct vmo, discardable);
        link = link->next;
        if (vmo->flags & VMSIM_VMO_PURGEABLE) {
            set_and_report(vmo, VMSIM_PURGED);
        }
    }
    machine_unlock(machine);
    return VMSIM_OK;
}
