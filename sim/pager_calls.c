/* The public calls of a pager's server. Their checks are in Zircon's order. */
#include "sim/events.h"
#include "sim/pager_wait.h"
#include "vmo/pager.h"

#define PAGER_RIGHTS \
    (VMSIM_RIGHT_TRANSFER | VMSIM_RIGHT_INSPECT | VMSIM_RIGHT_ATTACH_VMO | VMSIM_RIGHT_MANAGE_VMO)

#define PAGER_VMO_FLAGS \
    (VMSIM_VMO_RESIZABLE | VMSIM_VMO_EXECUTABLE | VMSIM_VMO_TRAP_DIRTY | VMSIM_VMO_UNBOUNDED)

/* A range of an object, as a server names it. */
struct served_range {
    vmsim_handle_t pager;
    vmsim_handle_t vmo;
    uint64_t offset;
    uint64_t size;
};

vmsim_status_t vmsim_pager_create(vmsim_process_t *process, vmsim_handle_t *pager)
{
    if (!process || !pager) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    machine_lock(process->machine);
    struct pager *created = pager_create(&process->machine->core);
    const vmsim_status_t status =
        created ? open_new_object(process, &created->object, PAGER_RIGHTS, &handle)
                : VMSIM_NO_MEMORY;
    return leave_with_handle(process, status, handle, pager);
}

static bool are_valid_flags(uint32_t flags)
{
    return !(flags & ~PAGER_VMO_FLAGS) &&
           !((flags & VMSIM_VMO_RESIZABLE) && (flags & VMSIM_VMO_UNBOUNDED));
}

vmsim_status_t vmsim_pager_create_vmo(vmsim_process_t *process, vmsim_handle_t pager,
                                      vmsim_handle_t port, uint64_t key, uint64_t size,
                                      uint32_t flags, vmsim_handle_t *vmo)
{
    if (!vmo || !are_valid_flags(flags)) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability server;
    struct capability queue;
    struct vmo *created;
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status =
        enter_object(process, pager, VMSIM_OBJECT_PAGER, VMSIM_RIGHT_ATTACH_VMO, &server);
    if (status == VMSIM_OK) {
        status =
            handle_lookup(&process->handles, port, VMSIM_OBJECT_PORT, VMSIM_RIGHT_WRITE, &queue);
    }
    /* The handle comes first, since freeing the object would send the server a packet. */
    if (status == VMSIM_OK) {
        status = handle_reserve(&process->handles);
    }
    if (status == VMSIM_OK) {
        status = pager_create_vmo(as_pager(server.object), as_port(queue.object), key, size,
                                  flags & ~VMSIM_VMO_EXECUTABLE, &created);
    }
    if (status == VMSIM_OK) {
        report_new_object(created, 0);
        handle = handle_open(&process->handles, &created->object, vmo_rights(flags));
        object_release(&created->object);
    }
    return leave_with_handle(process, status, handle, vmo);
}

/* Looks up a pager and one of its objects. `needed` has the rights for both handles. */
static vmsim_status_t find_served(const vmsim_process_t *process, vmsim_handle_t pager,
                                  vmsim_handle_t handle, vmsim_rights_t needed, struct vmo **vmo)
{
    struct capability server;
    struct capability found;
    vmsim_status_t status =
        handle_lookup(&process->handles, pager, VMSIM_OBJECT_PAGER,
                      VMSIM_RIGHT_MANAGE_VMO | (needed & VMSIM_RIGHT_ATTACH_VMO), &server);
    if (status == VMSIM_OK) {
        status = handle_lookup(&process->handles, handle, VMSIM_OBJECT_VMO,
                               needed & ~VMSIM_RIGHT_ATTACH_VMO, &found);
    }
    if (status != VMSIM_OK) {
        return status;
    }
    *vmo = as_vmo(found.object);
    return pager_owns(as_pager(server.object), *vmo) ? VMSIM_OK : VMSIM_INVALID_ARGS;
}

static vmsim_status_t enter_served(vmsim_process_t *process, vmsim_handle_t pager,
                                   vmsim_handle_t handle, vmsim_rights_t needed, struct vmo **vmo)
{
    const vmsim_status_t status = enter(process);
    return status == VMSIM_OK ? find_served(process, pager, handle, needed, vmo) : status;
}

static bool are_whole_pages(const vmsim_process_t *process, uint64_t offsets_and_sizes)
{
    return process && is_aligned(offsets_and_sizes, core_page_size(&process->machine->core));
}

vmsim_status_t vmsim_pager_detach(vmsim_process_t *process, vmsim_handle_t pager,
                                  vmsim_handle_t vmo)
{
    struct vmo *found;
    const vmsim_status_t status =
        enter_served(process, pager, vmo, VMSIM_RIGHT_ATTACH_VMO | VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        pager_detach(found);
    }
    return leave(process, status);
}

static vmsim_status_t supply(const vmsim_process_t *process, const struct served_range *range,
                             vmsim_handle_t source, uint64_t source_offset)
{
    struct vmo *vmo;
    struct capability donor;
    vmsim_status_t status = find_served(process, range->pager, range->vmo, VMSIM_RIGHT_WRITE, &vmo);
    if (status == VMSIM_OK) {
        status = handle_lookup(&process->handles, source, VMSIM_OBJECT_VMO,
                               VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE, &donor);
    }
    if (status == VMSIM_OK) {
        status = pager_supply(vmo, range->offset, range->size, as_vmo(donor.object), source_offset);
    }
    if (status == VMSIM_OK && range->size > 0) {
        report_pages(as_vmo(donor.object), source_offset, range->size);
        report_pages(vmo, range->offset, range->size);
    }
    return status;
}

vmsim_status_t vmsim_pager_supply(vmsim_process_t *process, vmsim_handle_t pager,
                                  vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                  vmsim_handle_t source, uint64_t source_offset)
{
    if (!are_whole_pages(process, offset | size | source_offset)) {
        return VMSIM_INVALID_ARGS;
    }
    const struct served_range range = {pager, vmo, offset, size};
    vmsim_status_t status;
    machine_lock(process->machine);
    do {
        status = supply(process, &range, source, source_offset);
    } while (retry_after_pager(process, &status));
    return leave(process, status);
}

static bool is_server_error(vmsim_status_t error)
{
    return error == VMSIM_IO || error == VMSIM_IO_DATA_INTEGRITY || error == VMSIM_STORAGE_FULL ||
           error == VMSIM_BUFFER_TOO_SMALL || error == VMSIM_BAD_STATE;
}

vmsim_status_t vmsim_pager_fail(vmsim_process_t *process, vmsim_handle_t pager, vmsim_handle_t vmo,
                                uint64_t offset, uint64_t size, vmsim_status_t error)
{
    if (!are_whole_pages(process, offset | size) || !is_server_error(error)) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    const vmsim_status_t status = enter_served(process, pager, vmo, VMSIM_RIGHT_WRITE, &found);
    return leave(process, status == VMSIM_OK ? pager_fail(found, offset, size, error) : status);
}

static vmsim_status_t operate(vmsim_process_t *process, vmo_range_op *operation,
                              struct served_range range)
{
    if (!are_whole_pages(process, range.offset | range.size)) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *vmo;
    const vmsim_status_t status =
        enter_served(process, range.pager, range.vmo, VMSIM_RIGHT_WRITE, &vmo);
    return leave(process, status == VMSIM_OK ? operation(vmo, range.offset, range.size) : status);
}

vmsim_status_t vmsim_pager_dirty(vmsim_process_t *process, vmsim_handle_t pager, vmsim_handle_t vmo,
                                 uint64_t offset, uint64_t size)
{
    return operate(process, pager_dirty, (struct served_range){pager, vmo, offset, size});
}

vmsim_status_t vmsim_pager_begin_writeback(vmsim_process_t *process, vmsim_handle_t pager,
                                           vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                           bool zeros_only)
{
    return operate(process, zeros_only ? pager_begin_zero_writeback : pager_begin_writeback,
                   (struct served_range){pager, vmo, offset, size});
}

vmsim_status_t vmsim_pager_end_writeback(vmsim_process_t *process, vmsim_handle_t pager,
                                         vmsim_handle_t vmo, uint64_t offset, uint64_t size)
{
    return operate(process, pager_end_writeback, (struct served_range){pager, vmo, offset, size});
}

vmsim_status_t vmsim_pager_find_dirty(vmsim_process_t *process, vmsim_handle_t pager,
                                      vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                      vmsim_dirty_range_t *found)
{
    if (!found) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *served;
    vmsim_dirty_range_t lowest = {0};
    vmsim_status_t status = enter_served(process, pager, vmo, VMSIM_RIGHT_READ, &served);
    if (status == VMSIM_OK) {
        status = pager_find_dirty(served, offset, size, &lowest);
    }
    if (leave(process, status) == VMSIM_OK) {
        *found = lowest;
    }
    return status;
}

vmsim_status_t vmsim_pager_stats(vmsim_process_t *process, vmsim_handle_t pager, vmsim_handle_t vmo,
                                 bool reset, vmsim_pager_stats_t *stats)
{
    if (!stats) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *found;
    const vmsim_status_t status = enter_served(process, pager, vmo, VMSIM_RIGHT_READ, &found);
    const vmsim_pager_stats_t now =
        status == VMSIM_OK ? pager_stats(found, reset) : (vmsim_pager_stats_t){0};
    if (leave(process, status) == VMSIM_OK) {
        *stats = now;
    }
    return status;
}
