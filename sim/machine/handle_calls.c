/* The public calls on handles of any type. */
#include "sim/machine/machine.h"

typedef vmsim_status_t derive_fn(struct handle_table *table, vmsim_handle_t handle,
                                 vmsim_rights_t rights, vmsim_handle_t *derived);

vmsim_status_t vmsim_handle_close(vmsim_process_t *process, vmsim_handle_t handle)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    machine_lock(process->machine);
    const vmsim_status_t status = handle_close(&process->handles, handle);
    machine_unlock(process->machine);
    return status;
}

static vmsim_status_t derive(vmsim_process_t *process, derive_fn *make, vmsim_handle_t handle,
                             vmsim_rights_t rights, vmsim_handle_t *derived)
{
    if (!process || !derived) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t made;
    machine_lock(process->machine);
    const vmsim_status_t status = make(&process->handles, handle, rights, &made);
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *derived = made;
    }
    return status;
}

vmsim_status_t vmsim_handle_duplicate(vmsim_process_t *process, vmsim_handle_t handle,
                                      vmsim_rights_t rights, vmsim_handle_t *copy)
{
    return derive(process, handle_duplicate, handle, rights, copy);
}

vmsim_status_t vmsim_handle_replace(vmsim_process_t *process, vmsim_handle_t handle,
                                    vmsim_rights_t rights, vmsim_handle_t *replacement)
{
    return derive(process, handle_replace, handle, rights, replacement);
}

vmsim_status_t vmsim_handle_info(vmsim_process_t *process, vmsim_handle_t handle,
                                 vmsim_handle_info_t *info)
{
    if (!process || !info) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    vmsim_handle_info_t now = {0};
    machine_lock(process->machine);
    const vmsim_status_t status =
        handle_lookup(&process->handles, handle, VMSIM_OBJECT_ANY, 0, &found);
    if (status == VMSIM_OK) {
        now.koid = found.object->koid;
        now.type = found.object->class->type;
        now.rights = found.rights;
        now.handle_count = found.object->handle_count;
    }
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *info = now;
    }
    return status;
}
