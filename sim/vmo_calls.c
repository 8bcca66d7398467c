/* The public calls on existing VM objects. */
#include "sim/events.h"
#include "sim/pager_wait.h"
#include "vmar/operate.h"

static vmsim_status_t enter_vmo(vmsim_process_t *process, vmsim_handle_t handle,
                                vmsim_rights_t needed, struct vmo **vmo)
{
    struct capability found;
    const vmsim_status_t status = enter_object(process, handle, VMSIM_OBJECT_VMO, needed, &found);
    if (status == VMSIM_OK) {
        *vmo = as_vmo(found.object);
    }
    return status;
}

/* For an operation that never waits. */
static vmsim_status_t operate(vmsim_process_t *process, vmsim_handle_t handle,
                              vmsim_rights_t needed, vmo_range_op *operation, uint64_t offset,
                              uint64_t size)
{
    struct vmo *vmo;
    const vmsim_status_t status = enter_vmo(process, handle, needed, &vmo);
    return leave(process, status == VMSIM_OK ? operation(vmo, offset, size) : status);
}

/* A call that may wait for a pager holds its object, since the handle may be closed meanwhile. */
static vmsim_status_t enter_and_hold(vmsim_process_t *process, vmsim_handle_t handle,
                                     vmsim_rights_t needed, struct vmo **vmo)
{
    *vmo = NULL;
    const vmsim_status_t status = enter_vmo(process, handle, needed, vmo);
    if (status == VMSIM_OK) {
        object_retain(&(*vmo)->object);
    }
    return status;
}

static vmsim_status_t release_and_leave(vmsim_process_t *process, struct vmo *vmo,
                                        vmsim_status_t status)
{
    if (vmo) {
        object_release(&vmo->object);
    }
    return leave(process, status);
}

static vmsim_status_t operate_on_pages(vmsim_process_t *process, vmsim_handle_t handle,
                                       vmsim_range_op_t op, uint64_t offset, uint64_t size)
{
    struct vmo *vmo;
    vmsim_status_t status = enter_and_hold(process, handle, rights_for(access_for(op)), &vmo);
    if (status == VMSIM_OK) {
        status = operate_and_wait(process, vmo, op, offset, size);
    }
    /* The object may have shrunk during a wait. */
    if (status == VMSIM_OK && access_for(op) == VMSIM_PROT_WRITE && offset < vmo_size(vmo)) {
        report_object_change(vmo, op == VMSIM_OP_COMMIT ? VMSIM_EVENT_COMMIT : VMSIM_EVENT_DECOMMIT,
                             offset, min_u64(size, vmo_size(vmo) - offset));
    }
    return release_and_leave(process, vmo, status);
}

vmsim_status_t vmsim_vmo_check_access(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                      uint64_t size, vmsim_prot_t access)
{
    return is_access(access)
               ? operate(process, vmo, rights_for(access), vmo_check_transfer, offset, size)
               : VMSIM_INVALID_ARGS;
}

vmsim_status_t vmsim_vmo_commit(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_COMMIT, offset, size);
}

vmsim_status_t vmsim_vmo_decommit(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                  uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_DECOMMIT, offset, size);
}

vmsim_status_t vmsim_vmo_zero(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                              uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_ZERO, offset, size);
}

vmsim_status_t vmsim_vmo_prefetch(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                  uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_PREFETCH, offset, size);
}

vmsim_status_t vmsim_vmo_dont_need(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                   uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_DONT_NEED, offset, size);
}

vmsim_status_t vmsim_vmo_always_need(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                     uint64_t size)
{
    return operate_on_pages(process, vmo, VMSIM_OP_ALWAYS_NEED, offset, size);
}

vmsim_status_t vmsim_vmo_pin(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                             uint64_t size)
{
    struct vmo *found;
    vmsim_status_t status = enter_and_hold(process, vmo, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        status = pin_and_wait(process, found, offset, size, true);
    }
    if (status == VMSIM_OK) {
        report_object_change(found, VMSIM_EVENT_COMMIT, offset, size);
    }
    return release_and_leave(process, found, status);
}

vmsim_status_t vmsim_vmo_unpin(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                               uint64_t size)
{
    return operate(process, vmo, VMSIM_RIGHT_WRITE, vmo_unpin, offset, size);
}

vmsim_status_t vmsim_vmo_physical_address(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint64_t offset, uint64_t *address)
{
    if (!address) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    struct vmo_page page = {0};
    vmsim_status_t status = enter_vmo(process, vmo, VMSIM_RIGHT_READ, &found);
    if (status == VMSIM_OK && (!vmo_peek(found, offset, &page) || page.frame == ZERO_FRAME)) {
        status = VMSIM_NOT_FOUND;
    }
    if (leave(process, status) == VMSIM_OK) {
        const uint64_t page_size = core_page_size(&process->machine->core);
        *address = page.frame * page_size + offset % page_size;
    }
    return status;
}

/* Locking a discardable object needs either the right to read or the right to write. */
static vmsim_status_t enter_for_locking(vmsim_process_t *process, vmsim_handle_t handle,
                                        struct vmo **vmo)
{
    struct capability found;
    const vmsim_status_t status = enter_object(process, handle, VMSIM_OBJECT_VMO, 0, &found);
    if (status != VMSIM_OK) {
        return status;
    }
    *vmo = as_vmo(found.object);
    return found.rights & (VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE) ? VMSIM_OK : VMSIM_ACCESS_DENIED;
}

vmsim_status_t vmsim_vmo_lock(vmsim_process_t *process, vmsim_handle_t vmo, bool *was_discarded)
{
    struct vmo *found;
    bool discarded = false;
    vmsim_status_t status = enter_for_locking(process, vmo, &found);
    if (status == VMSIM_OK) {
        status = vmo_lock(found, was_discarded ? &discarded : NULL);
    }
    if (leave(process, status) == VMSIM_OK && was_discarded) {
        *was_discarded = discarded;
    }
    return status;
}

vmsim_status_t vmsim_vmo_unlock(vmsim_process_t *process, vmsim_handle_t vmo)
{
    struct vmo *found;
    const vmsim_status_t status = enter_for_locking(process, vmo, &found);
    return leave(process, status == VMSIM_OK ? vmo_unlock(found) : status);
}

vmsim_status_t vmsim_vmo_resize(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t size)
{
    struct capability found;
    vmsim_status_t status = enter_object(process, vmo, VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE, &found);
    if (status != VMSIM_OK) {
        return leave(process, status);
    }
    struct vmo *resized = as_vmo(found.object);
    const bool denied =
        (resized->owner->flags & VMSIM_VMO_RESIZABLE) && !(found.rights & VMSIM_RIGHT_RESIZE);
    object_retain(&resized->object);
    status = denied ? VMSIM_ACCESS_DENIED : vmo_resize(resized, size);
    if (status == VMSIM_OK || status == VMSIM_SHOULD_WAIT) {
        report_object_change(resized, VMSIM_EVENT_RESIZE, 0, size);
    }
    if (status == VMSIM_SHOULD_WAIT) {
        /* The new size stands, whatever the server answers. */
        operate_and_wait(process, resized, VMSIM_OP_ZERO, size, vmo_size(resized) - size);
        status = VMSIM_OK;
    }
    return release_and_leave(process, resized, status);
}

static vmsim_status_t set_stream_size(struct vmo *vmo, uint64_t size)
{
    const uint64_t old_size = vmo_stream_size(vmo);
    const uint64_t kept = min_u64(size, old_size);
    const vmsim_status_t status = vmo_set_stream_size(vmo, size);
    if (status == VMSIM_OK && size != old_size) {
        report_object_change(vmo, VMSIM_EVENT_DECOMMIT, kept, vmo_size(vmo) - kept);
    }
    return status;
}

vmsim_status_t vmsim_vmo_set_stream_size(vmsim_process_t *process, vmsim_handle_t vmo,
                                         uint64_t size)
{
    struct vmo *found;
    vmsim_status_t status = enter_and_hold(process, vmo, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        do {
            status = set_stream_size(found, size);
        } while (retry_after_pager(process, &status));
    }
    return release_and_leave(process, found, status);
}

vmsim_status_t vmsim_vmo_set_cache_policy(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint32_t policy)
{
    struct vmo *found;
    const vmsim_status_t status = enter_vmo(process, vmo, VMSIM_RIGHT_MAP, &found);
    return leave(process, status == VMSIM_OK ? vmo_set_cache_policy(found, policy) : status);
}

static vmsim_status_t transfer(const vmsim_process_t *process, vmsim_handle_t target,
                               uint64_t target_offset, vmsim_handle_t source,
                               uint64_t source_offset, uint64_t size)
{
    struct capability to;
    struct capability from;
    vmsim_status_t status =
        handle_lookup(&process->handles, target, VMSIM_OBJECT_VMO, VMSIM_RIGHT_WRITE, &to);
    if (status == VMSIM_OK) {
        status = handle_lookup(&process->handles, source, VMSIM_OBJECT_VMO,
                               VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE, &from);
    }
    if (status == VMSIM_OK) {
        status =
            vmo_move(as_vmo(to.object), target_offset, as_vmo(from.object), source_offset, size);
    }
    if (status == VMSIM_OK) {
        report_pages(as_vmo(from.object), source_offset, size);
        report_pages(as_vmo(to.object), target_offset, size);
    }
    return status;
}

vmsim_status_t vmsim_vmo_transfer(vmsim_process_t *process, vmsim_handle_t target,
                                  uint64_t target_offset, vmsim_handle_t source,
                                  uint64_t source_offset, uint64_t size)
{
    if (!process || !is_aligned(target_offset | source_offset | size,
                                core_page_size(&process->machine->core))) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_status_t status;
    machine_lock(process->machine);
    do {
        status = transfer(process, target, target_offset, source, source_offset, size);
    } while (retry_after_pager(process, &status));
    return leave(process, status);
}

vmsim_status_t vmsim_vmo_info(vmsim_process_t *process, vmsim_handle_t vmo, vmsim_vmo_info_t *info)
{
    if (!info) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    const vmsim_status_t status = enter_vmo(process, vmo, 0, &found);
    const vmsim_vmo_info_t now = status == VMSIM_OK ? vmo_describe(found) : (vmsim_vmo_info_t){0};
    if (leave(process, status) == VMSIM_OK) {
        *info = now;
    }
    return status;
}
