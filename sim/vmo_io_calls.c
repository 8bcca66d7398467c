/* The public calls that read and write VM objects. */
#include "sim/events.h"
#include "sim/pager_wait.h"

/* A read or a write under way. It holds the object, since the handle may be closed meanwhile. */
struct object_io {
    struct transfer transfer;
    struct vmo *vmo;
    struct page_wait *wait;
};

static uint64_t bytes_left(const struct object_io *io, uint64_t at)
{
    return io->transfer.size - (at - io->transfer.at);
}

static vmsim_status_t read_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    struct object_io *io = target;
    vmsim_status_t status = vmo_prepare_next(io->vmo, at, bytes_left(io, at), false);
    while (status == VMSIM_SHOULD_WAIT) {
        status = wait_for_next_page(io->transfer.process, &io->wait);
        if (status == VMSIM_OK) {
            status = vmo_prepare_next(io->vmo, at, bytes_left(io, at), false);
        }
    }
    return status == VMSIM_OK ? vmo_read(io->vmo, at, bytes, size) : status;
}

/*
 * A write of several chunks gets all its memory with the first, so that it cannot fail half-way.
 * That is no use with a pager, whose pages can come and go.
 */
static vmsim_status_t write_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const struct object_io *io = target;
    const bool is_first = at == io->transfer.at;
    const bool prepares_all =
        is_first && size < io->transfer.size && !(io->vmo->flags & VMSIM_VMO_PAGER_BACKED);
    vmsim_status_t status = prepares_all ? vmo_prepare_write(io->vmo, at, io->transfer.size)
                                         : vmo_prepare_next(io->vmo, at, bytes_left(io, at), true);
    if (status == VMSIM_OK && is_first) {
        report_object_change(io->vmo, VMSIM_EVENT_COMMIT, at, io->transfer.size);
    }
    return status == VMSIM_OK ? vmo_write(io->vmo, at, bytes, size) : status;
}

static vmsim_status_t begin_io(vmsim_process_t *process, vmsim_handle_t handle,
                               vmsim_rights_t needed, struct object_io *io)
{
    struct capability found;
    vmsim_status_t status = enter_object(process, handle, VMSIM_OBJECT_VMO, needed, &found);
    if (status == VMSIM_OK) {
        io->vmo = as_vmo(found.object);
        status = vmo_check_transfer(io->vmo, io->transfer.at, io->transfer.size);
    }
    if (status == VMSIM_OK) {
        object_retain(found.object);
        io->transfer.process = process;
        io->transfer.target = io;
    }
    return leave(process, status);
}

static vmsim_status_t end_io(const struct object_io *io, vmsim_status_t status)
{
    machine_lock(io->transfer.process->machine);
    stop_waiting(io->wait);
    object_release(&io->vmo->object);
    machine_unlock(io->transfer.process->machine);
    return status;
}

vmsim_status_t vmsim_vmo_read_with(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                   void *buffer, size_t size, vmsim_copy_fn *copy)
{
    if (!copy || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    struct object_io io = {.transfer = {.move = read_chunk, .at = offset, .size = size}};
    const vmsim_status_t status = begin_io(process, vmo, VMSIM_RIGHT_READ, &io);
    return status == VMSIM_OK ? end_io(&io, transfer_to_caller_with(&io.transfer, buffer, copy))
                              : status;
}

vmsim_status_t vmsim_vmo_write_with(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                                    const void *buffer, size_t size, vmsim_copy_fn *copy)
{
    if (!copy || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    struct object_io io = {.transfer = {.move = write_chunk, .at = offset, .size = size}};
    const vmsim_status_t status = begin_io(process, vmo, VMSIM_RIGHT_WRITE, &io);
    return status == VMSIM_OK ? end_io(&io, transfer_from_caller_with(&io.transfer, buffer, copy))
                              : status;
}

vmsim_status_t vmsim_vmo_read(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                              void *buffer, size_t size)
{
    return vmsim_vmo_read_with(process, vmo, offset, buffer, size, plain_copy);
}

vmsim_status_t vmsim_vmo_write(vmsim_process_t *process, vmsim_handle_t vmo, uint64_t offset,
                               const void *buffer, size_t size)
{
    return vmsim_vmo_write_with(process, vmo, offset, buffer, size, plain_copy);
}
