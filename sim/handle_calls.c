/* The public calls on handles of any type. */
#include "handles/event.h"
#include "sim/machine.h"

#include <string.h>

typedef vmsim_status_t derive_fn(struct handle_table *table, vmsim_handle_t handle,
                                 vmsim_rights_t rights, vmsim_handle_t *derived);

vmsim_status_t vmsim_handle_close(vmsim_process_t *process, vmsim_handle_t handle)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    /* Closing the handle may free the process itself, so the machine is noted first. */
    vmsim_machine_t *machine = process->machine;
    machine_lock(machine);
    const vmsim_status_t status = handle_close(&process->handles, handle);
    machine_unlock(machine);
    return status;
}

/* Makes a handle from another, by duplicating it or by replacing it. */
static vmsim_status_t derive(vmsim_process_t *process, derive_fn *make, vmsim_handle_t handle,
                             vmsim_rights_t rights, vmsim_handle_t *derived)
{
    vmsim_handle_t made = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(process);
    if (status == VMSIM_OK) {
        status = derived ? make(&process->handles, handle, rights, &made) : VMSIM_INVALID_ARGS;
    }
    return leave_with_handle(process, status, made, derived);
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

vmsim_handle_info_t describe_handle(const struct capability *handle)
{
    struct object *object = handle->object;
    const vmsim_object_type_t type = object->class->type;
    vmsim_handle_info_t info = {
        .koid = object->koid,
        .type = type,
        .rights = handle->rights,
        .handle_count = object->handle_count,
        .peer_koid = type == VMSIM_OBJECT_EVENT_PAIR ? as_pair(object)->peer_koid : 0,
        .value = handle->value,
    };
    memcpy(info.name, object->name, sizeof info.name);
    return info;
}

vmsim_status_t vmsim_handle_info(vmsim_process_t *process, vmsim_handle_t handle,
                                 vmsim_handle_info_t *info)
{
    if (!info) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    const vmsim_status_t status = enter_object(process, handle, VMSIM_OBJECT_ANY, 0, &found);
    const vmsim_handle_info_t now =
        status == VMSIM_OK ? describe_handle(&found) : (vmsim_handle_info_t){0};
    if (leave(process, status) == VMSIM_OK) {
        *info = now;
    }
    return status;
}

vmsim_status_t vmsim_handle_set_name(vmsim_process_t *process, vmsim_handle_t handle,
                                     const char *name)
{
    if (!name) {
        return VMSIM_INVALID_ARGS;
    }
    char copy[VMSIM_NAME_SIZE] = {0};
    memcpy(copy, name, strnlen(name, sizeof copy - 1));
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, handle, VMSIM_OBJECT_ANY, VMSIM_RIGHT_SET_PROPERTY, &found);
    if (status == VMSIM_OK) {
        object_set_name(found.object, copy);
    }
    return leave(process, status);
}
