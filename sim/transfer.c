/* Copying between a caller's buffer and the machine, never touching the buffer under the lock. */
#include "sim/pager_wait.h"

#include <string.h>

static size_t chunk_size(const struct transfer *transfer, size_t done)
{
    return min_u64(transfer->size - done, BOUNCE_SIZE - (transfer->at + done) % BOUNCE_SIZE);
}

static vmsim_status_t move_chunk(const struct transfer *transfer, size_t done, uint8_t *bounce)
{
    vmsim_status_t status;
    machine_lock(transfer->process->machine);
    do {
        status = transfer->move(transfer->target, transfer->at + done, bounce,
                                chunk_size(transfer, done));
    } while (retry_after_pager(transfer->process, &status));
    machine_unlock(transfer->process->machine);
    return status;
}

vmsim_status_t plain_copy(void *target, const void *source, size_t size)
{
    memcpy(target, source, size);
    return VMSIM_OK;
}

vmsim_status_t transfer_to_caller_with(const struct transfer *transfer, uint8_t *buffer,
                                       vmsim_copy_fn *copy)
{
    uint8_t bounce[BOUNCE_SIZE];
    vmsim_status_t status = VMSIM_OK;
    for (size_t done = 0, size; done < transfer->size && status == VMSIM_OK; done += size) {
        size = chunk_size(transfer, done);
        status = move_chunk(transfer, done, bounce);
        status = status == VMSIM_OK ? copy(buffer + done, bounce, size) : status;
    }
    return status;
}

vmsim_status_t transfer_from_caller_with(const struct transfer *transfer, const uint8_t *buffer,
                                         vmsim_copy_fn *copy)
{
    uint8_t bounce[BOUNCE_SIZE];
    vmsim_status_t status = VMSIM_OK;
    for (size_t done = 0, size; done < transfer->size && status == VMSIM_OK; done += size) {
        size = chunk_size(transfer, done);
        status = copy(bounce, buffer + done, size);
        status = status == VMSIM_OK ? move_chunk(transfer, done, bounce) : status;
    }
    return status;
}

vmsim_status_t transfer_to_caller(const struct transfer *transfer, uint8_t *buffer)
{
    return transfer_to_caller_with(transfer, buffer, plain_copy);
}

vmsim_status_t transfer_from_caller(const struct transfer *transfer, const uint8_t *buffer)
{
    return transfer_from_caller_with(transfer, buffer, plain_copy);
}
