/* Copying between a caller's buffer and the machine, never touching the buffer under the lock. */
#include "sim/machine.h"

#include <string.h>

static size_t chunk_size(const struct transfer *transfer, size_t done)
{
    return min_u64(transfer->size - done, BOUNCE_SIZE - (transfer->at + done) % BOUNCE_SIZE);
}

static vmsim_status_t move_chunk(const struct transfer *transfer, size_t done, uint8_t *bounce)
{
    machine_lock(transfer->machine);
    const vmsim_status_t status =
        transfer->move(transfer->target, transfer->at + done, bounce, chunk_size(transfer, done));
    machine_unlock(transfer->machine);
    return status;
}

vmsim_status_t transfer_to_caller(const struct transfer *transfer, uint8_t *buffer)
{
    uint8_t bounce[BOUNCE_SIZE];
    for (size_t done = 0; done < transfer->size; done += chunk_size(transfer, done)) {
        const vmsim_status_t status = move_chunk(transfer, done, bounce);
        if (status != VMSIM_OK) {
            return status;
        }
        memcpy(buffer + done, bounce, chunk_size(transfer, done));
    }
    return VMSIM_OK;
}

vmsim_status_t transfer_from_caller(const struct transfer *transfer, const uint8_t *buffer)
{
    uint8_t bounce[BOUNCE_SIZE];
    for (size_t done = 0; done < transfer->size; done += chunk_size(transfer, done)) {
        memcpy(bounce, buffer + done, chunk_size(transfer, done));
        const vmsim_status_t status = move_chunk(transfer, done, bounce);
        if (status != VMSIM_OK) {
            return status;
        }
    }
    return VMSIM_OK;
}
