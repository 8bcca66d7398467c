/* The public calls on VM objects. */
#include "sim/machine/machine.h"

#define VMO_RIGHTS \
    (VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_TRANSFER | VMSIM_RIGHT_WAIT | VMSIM_RIGHT_INSPECT | \
     VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE | VMSIM_RIGHT_MAP | VMSIM_RIGHT_GET_PROPERTY | \
     VMSIM_RIGHT_SET_PROPERTY | VMSIM_RIGHT_SIGNAL)

typedef vmsim_status_t range_operation(struct vmo *vmo, uint64_t offset, uint64_t size);

static vmsim_status_t find_vmo(const vmsim_process_t *process, vmsim_handle_t handle,
                               vmsim_rights_t needed, struct vmo **vmo)
{
    struct capability found;
    const vmsim_status_t status =
        handle_lookup(&process->handles, handle, VMSIM_OBJECT_VMO, needed, &found);
    if (status == VMSIM_OK) {
        *vmo = CONTAINER_OF(found.object, struct vmo, object);
    }
    return status;
}

static vmsim_status_t create(vmsim_process_t *process, uint64_t size, uint32_t flags,
                             vmsim_handle_t *handle)
{
    struct vmo *vmo;
    vmsim_status_t status = handle_reserve(&process->handles);
    if (status == VMSIM_OK) {
        status =
            vmo_create(&process->machine->core, size, (flags & VMSIM_VMO_RESIZABLE) != 0, &vmo);
    }
    if (status == VMSIM_OK) {
        *handle = handle_open(&process->handles, &vmo->object,
                              VMO_RIGHTS | (flags & VMSIM_VMO_RESIZABLE ? VMSIM_RIGHT_RESIZE : 0) |
                                  (flags & VMSIM_VMO_EXECUTABLE ? VMSIM_RIGHT_EXECUTE : 0));
        object_release(&vmo->object);
    }
    return status;
}

vmsim_status_t vmsim_vmo_create(vmsim_process_t *process, uint64_t size, uint32_t flags,
                                vmsim_handle_t *vmo)
{
    if (!process || !vmo || (flags & ~(VMSIM_VMO_RESIZABLE | VMSIM_VMO_EXECUTABLE))) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle;
    machine_lock(process->machine);
    const vmsim_status_t status = create(process, size, flags, &handle);
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *vmo = handle;
    }
    return status;
}

/* Runs `operation`. If `held` is not null, a success leaves a reference to the object there. */
static vmsim_status_t operate(vmsim_process_t *process, vmsim_handle_t handle,
                              vmsim_rights_t needed, range_operation *operation, uint64_t offset,
                              uint64_t size, struct vmo **held)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *vmo;
    machine_lock(process->machine);
    vmsim_status_t status = find_vmo(process, handle, needed, &vmo);
    if (status == VMSIM_OK) {
        status = operation(vmo, offset, size);
    }
    if (status == VMSIM_OK && held) {
        object_retain(&vmo->object);
        *held = vmo;
    }
    machine_unlock(process->machine);
    return status;
}

static void let_go(vmsim_machine_t *machine, struct vmo *vmo)
{
    machine_lock(machine);
    object_release(&vmo->object);
    machine_unlock(machine);
}

static vmsim_status_t check_range(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return vmo_check_range(vmo, offset, size);
}

static vmsim_status_t read_piece(void *vmo, uint64_t at, uint8_t *bytes, size_t size)
{
    return vmo_read(vmo, at, bytes, size);
}

static vmsim_status_t write_piece(void *vmo, uint64_t at, uint8_t *bytes, size_t size)
{
    return vmo_write(vmo, at, bytes, size);
}

vmsim_status_t vmsim_vmo_read(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                              void *buffer, size_t size)
{
    struct vmo *held;
    vmsim_status_t status = buffer || size == 0 ? operate(process, vmo, VMSIM_RIGHT_READ,
                                                          check_range, offset, size, &held)
                                                : VMSIM_INVALID_ARGS;
    if (status == VMSIM_OK) {
        const struct transfer transfer = {process->machine, read_piece, held, offset, size};
        status = transfer_to_caller(&transfer, buffer);
        let_go(process->machine, held);
    }
    return status;
}

vmsim_status_t vmsim_vmo_write(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                               const void *buffer, size_t size)
{
    struct vmo *held;
    vmsim_status_t status = buffer || size == 0 ? operate(process, vmo, VMSIM_RIGHT_WRITE,
                                                          vmo_commit, offset, size, &held)
                                                : VMSIM_INVALID_ARGS;
    if (status == VMSIM_OK) {
        const struct transfer transfer = {process->machine, write_piece, held, offset, size};
        status = transfer_from_caller(&transfer, buffer);
        let_go(process->machine, held);
    }
    return status;
}

vmsim_status_t vmsim_vmo_commit(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                uint64_t size)
{
    return operate(process, vmo, VMSIM_RIGHT_WRITE, vmo_commit, offset, size, NULL);
}

vmsim_status_t vmsim_vmo_decommit(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                  uint64_t size)
{
    return operate(process, vmo, VMSIM_RIGHT_WRITE, vmo_decommit, offset, size, NULL);
}

vmsim_status_t vmsim_vmo_resize(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t size)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    machine_lock(process->machine);
    vmsim_status_t status = find_vmo(process, vmo, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK && found->resizable) {
        status = find_vmo(process, vmo, VMSIM_RIGHT_RESIZE, &found);
    }
    if (status == VMSIM_OK) {
        status = vmo_resize(found, size);
    }
    machine_unlock(process->machine);
    return status;
}

vmsim_status_t vmsim_vmo_info(vmsim_process_t *process, vmsim_handle_t vmo, vmsim_vmo_info_t *info)
{
    if (!process || !info) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    vmsim_vmo_info_t now = {0};
    machine_lock(process->machine);
    const vmsim_status_t status = find_vmo(process, vmo, 0, &found);
    if (status == VMSIM_OK) {
        now.size = found->size;
        now.committed_bytes = vmo_committed_bytes(found);
        now.flags = found->resizable ? VMSIM_VMO_RESIZABLE : 0;
    }
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *info = now;
    }
    return status;
}
