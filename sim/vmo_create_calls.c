/* The public calls that make VM objects, and the rights that their handles get. */
#include "sim/events.h"
#include "sim/machine.h"

#define VMO_RIGHTS \
    (BASIC_RIGHTS | PROPERTY_RIGHTS | VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE | VMSIM_RIGHT_MAP | \
     VMSIM_RIGHT_SIGNAL)

enum { MAX_ALIGN_LOG2 = 63 };

struct child_request {
    vmsim_child_kind_t kind;
    uint32_t flags;
    uint64_t offset;
    uint64_t size;
};

vmsim_rights_t vmo_rights(uint32_t flags)
{
    return VMO_RIGHTS | (flags & VMSIM_VMO_RESIZABLE ? VMSIM_RIGHT_RESIZE : 0) |
           (flags & VMSIM_VMO_EXECUTABLE ? VMSIM_RIGHT_EXECUTE : 0);
}

vmsim_status_t vmsim_vmo_create(vmsim_process_t *process, uint64_t size, uint32_t flags,
                                vmsim_handle_t *vmo)
{
    const uint32_t reclaimable =
        flags & VMSIM_VMO_PURGEABLE ? VMSIM_VMO_PURGEABLE : VMSIM_VMO_DISCARDABLE;
    if (!vmo || (flags & ~(VMSIM_VMO_RESIZABLE | VMSIM_VMO_EXECUTABLE | reclaimable |
                           VMSIM_VMO_UNSWAPPABLE))) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *created;
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(process);
    if (status == VMSIM_OK) {
        status = vmo_create(&process->machine->core, size, flags & ~VMSIM_VMO_EXECUTABLE, &created);
    }
    if (status == VMSIM_OK) {
        report_new_object(created, 0);
        status = open_new_object(process, &created->object, vmo_rights(flags), &handle);
    }
    return leave_with_handle(process, status, handle, vmo);
}

vmsim_status_t vmsim_vmo_create_contiguous(vmsim_process_t *process, uint64_t size,
                                           uint32_t align_log2, uint64_t limit, vmsim_handle_t *vmo)
{
    if (!process || !vmo || size == 0 ||
        !is_aligned(size, core_page_size(&process->machine->core)) || align_log2 > MAX_ALIGN_LOG2) {
        return VMSIM_INVALID_ARGS;
    }
    struct core *core = &process->machine->core;
    const struct frame_run run = {size / core_page_size(core), bit_u64(align_log2),
                                  limit ? limit : UINT64_MAX};
    struct vmo *created;
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    machine_lock(process->machine);
    vmsim_status_t status = vmo_create_contiguous(core, &run, &created);
    if (status == VMSIM_OK) {
        report_new_object(created, 0);
        status = open_new_object(process, &created->object, VMO_RIGHTS, &handle);
    }
    return leave_with_handle(process, status, handle, vmo);
}

static bool is_snapshot(vmsim_child_kind_t kind)
{
    return kind == VMSIM_CHILD_SNAPSHOT || kind == VMSIM_CHILD_SNAPSHOT_ON_WRITE ||
           kind == VMSIM_CHILD_SNAPSHOT_MODIFIED;
}

static vmsim_rights_t child_rights(vmsim_rights_t parent, const struct child_request *request)
{
    vmsim_rights_t rights = (parent & ~VMSIM_RIGHT_RESIZE) | PROPERTY_RIGHTS;
    rights |= request->flags & VMSIM_CHILD_RESIZABLE ? VMSIM_RIGHT_RESIZE : 0;
    if (request->flags & VMSIM_CHILD_NO_WRITE) {
        return rights & ~VMSIM_RIGHT_WRITE;
    }
    return is_snapshot(request->kind) ? (rights | VMSIM_RIGHT_WRITE) & ~VMSIM_RIGHT_EXECUTE
                                      : rights;
}

static vmsim_status_t make_child(struct vmo *parent, const struct child_request *request,
                                 struct vmo **child)
{
    const uint32_t resizable = request->flags & VMSIM_CHILD_RESIZABLE ? VMSIM_VMO_RESIZABLE : 0;
    const uint32_t immutable = request->flags == VMSIM_CHILD_IMMUTABLE ? VMSIM_VMO_IMMUTABLE : 0;
    if (parent->flags & (VMSIM_VMO_DISCARDABLE | VMSIM_VMO_PURGEABLE)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (is_snapshot(request->kind)) {
        return vmo_snapshot_as(request->kind, parent, request->offset, request->size,
                               resizable | immutable, child);
    }
    if (request->kind == VMSIM_CHILD_SLICE && !resizable) {
        return vmo_slice(parent, request->offset, request->size, child);
    }
    if (request->kind == VMSIM_CHILD_REFERENCE && request->offset == 0 && request->size == 0) {
        return vmo_reference(parent, resizable, child);
    }
    return VMSIM_INVALID_ARGS;
}

vmsim_status_t vmsim_vmo_create_child(vmsim_process_t *process, vmsim_handle_t parent,
                                      vmsim_child_kind_t kind, uint32_t flags, uint64_t offset,
                                      uint64_t size, vmsim_handle_t *child)
{
    if (!child || (flags != 0 && flags != VMSIM_CHILD_RESIZABLE && flags != VMSIM_CHILD_NO_WRITE &&
                   flags != VMSIM_CHILD_IMMUTABLE)) {
        return VMSIM_INVALID_ARGS;
    }
    const struct child_request request = {kind, flags, offset, size};
    const bool resizes_parent = kind == VMSIM_CHILD_REFERENCE && flags == VMSIM_CHILD_RESIZABLE;
    struct capability found;
    struct vmo *created;
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter_object(process, parent, VMSIM_OBJECT_VMO,
                                         VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_READ |
                                             (resizes_parent ? VMSIM_RIGHT_RESIZE : 0),
                                         &found);
    if (status == VMSIM_OK) {
        status = make_child(as_vmo(found.object), &request, &created);
    }
    if (status == VMSIM_OK) {
        object_set_name(&created->object,
                        found.rights & VMSIM_RIGHT_GET_PROPERTY ? found.object->name : "");
        report_new_object(created, offset);
        status = open_new_object(process, &created->object, child_rights(found.rights, &request),
                                 &handle);
    }
    return leave_with_handle(process, status, handle, child);
}

vmsim_status_t vmsim_vmo_make_executable(vmsim_process_t *process, vmsim_handle_t vmo,
                                         vmsim_handle_t *executable)
{
    if (!executable) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter_object(process, vmo, VMSIM_OBJECT_VMO, 0, &found);
    if (status == VMSIM_OK) {
        status = open_object(process, found.object, found.rights | VMSIM_RIGHT_EXECUTE, &handle);
    }
    if (status == VMSIM_OK) {
        handle_close(&process->handles, vmo);
    }
    return leave_with_handle(process, status, handle, executable);
}
