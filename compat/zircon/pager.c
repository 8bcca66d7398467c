/* The calls of a pager's server. */
#include "compat/zircon/shim.h"

#include <zircon/syscalls-next.h>

zx_status_t zx_pager_create(uint32_t options, zx_handle_t *out)
{
    zx_handle_t pager;
    return options != 0 ? ZX_ERR_INVALID_ARGS
                        : give_handle(vmsim_pager_create(self(), &pager), &pager, out);
}

zx_status_t zx_pager_create_vmo(zx_handle_t pager, uint32_t options, zx_handle_t port, uint64_t key,
                                uint64_t size, zx_handle_t *out)
{
    zx_status_t status = require(pager, VMSIM_OBJECT_PAGER, ZX_RIGHT_ATTACH_VMO, NULL);
    if (status == ZX_OK) {
        status = require(port, VMSIM_OBJECT_PORT, ZX_RIGHT_WRITE, NULL);
    }
    if (status == ZX_OK) {
        status = check_vmo_options(size, options, ZX_VMO_TRAP_DIRTY);
    }
    if (status != ZX_OK) {
        return status;
    }
    const uint32_t flags = (options & ZX_VMO_RESIZABLE ? VMSIM_VMO_RESIZABLE : 0) |
                           (options & ZX_VMO_UNBOUNDED ? VMSIM_VMO_UNBOUNDED : 0) |
                           (options & ZX_VMO_TRAP_DIRTY ? VMSIM_VMO_TRAP_DIRTY : 0);
    zx_handle_t vmo;
    return give_handle(vmsim_pager_create_vmo(self(), pager, port, key, size, flags, &vmo), &vmo,
                       out);
}

zx_status_t zx_pager_detach_vmo(zx_handle_t pager, zx_handle_t vmo)
{
    return translate(vmsim_pager_detach(self(), pager, vmo));
}

zx_status_t zx_pager_supply_pages(zx_handle_t pager, zx_handle_t pager_vmo, uint64_t offset,
                                  uint64_t length, zx_handle_t aux_vmo, uint64_t aux_offset)
{
    return translate(
        vmsim_pager_supply(self(), pager, pager_vmo, offset, length, aux_vmo, aux_offset));
}

/* Zircon checks the two handles, and that they belong together, before the other arguments. */
static zx_status_t require_served(zx_handle_t pager, zx_handle_t vmo, zx_rights_t rights)
{
    vmsim_handle_info_t server;
    vmsim_vmo_info_t object;
    zx_status_t status = require(pager, VMSIM_OBJECT_PAGER, ZX_RIGHT_MANAGE_VMO, &server);
    if (status == ZX_OK) {
        status = require(vmo, VMSIM_OBJECT_VMO, rights, NULL);
    }
    if (status == ZX_OK) {
        status = translate(vmsim_vmo_info(self(), vmo, &object));
    }
    return status == ZX_OK && object.pager_koid != server.koid ? ZX_ERR_INVALID_ARGS : status;
}

/* The error that a server means by `data`, which is a status with its sign extended. */
static vmsim_status_t server_error(uint64_t data)
{
    static const vmsim_status_t allowed[] = {VMSIM_IO, VMSIM_IO_DATA_INTEGRITY, VMSIM_BAD_STATE,
                                             VMSIM_STORAGE_FULL, VMSIM_BUFFER_TOO_SMALL};
    for (size_t i = 0; i < COUNT_OF(allowed); i++) {
        if ((int64_t)data == translate(allowed[i])) {
            return allowed[i];
        }
    }
    return VMSIM_INVALID_ARGS;
}

static vmsim_status_t operate(zx_handle_t pager, uint32_t op, zx_handle_t vmo, uint64_t offset,
                              uint64_t length, uint64_t data)
{
    switch (op) {
    case ZX_PAGER_OP_FAIL:
        return vmsim_pager_fail(self(), pager, vmo, offset, length, server_error(data));
    case ZX_PAGER_OP_DIRTY:
        return data != 0 ? VMSIM_INVALID_ARGS
                         : vmsim_pager_dirty(self(), pager, vmo, offset, length);
    case ZX_PAGER_OP_WRITEBACK_BEGIN:
        return data & ~ZX_VMO_DIRTY_RANGE_IS_ZERO
                   ? VMSIM_INVALID_ARGS
                   : vmsim_pager_begin_writeback(self(), pager, vmo, offset, length, data != 0);
    case ZX_PAGER_OP_WRITEBACK_END:
        return data != 0 ? VMSIM_INVALID_ARGS
                         : vmsim_pager_end_writeback(self(), pager, vmo, offset, length);
    default:
        return VMSIM_NOT_SUPPORTED;
    }
}

zx_status_t zx_pager_op_range(zx_handle_t pager, uint32_t op, zx_handle_t pager_vmo,
                              uint64_t offset, uint64_t length, uint64_t data)
{
    const zx_status_t status = is_aligned(offset | length, ZIRCON_PAGE)
                                   ? require_served(pager, pager_vmo, ZX_RIGHT_WRITE)
                                   : ZX_ERR_INVALID_ARGS;
    return status == ZX_OK ? translate(operate(pager, op, pager_vmo, offset, length, data))
                           : status;
}

/* A count that the caller does not want has a null pointer. */
static zx_status_t give_count(size_t *out, size_t count)
{
    return out ? copy_checked(out, &count, sizeof count) : ZX_OK;
}

/* The buffer may be a mapping of this very object, so each record is stored as it is found. */
zx_status_t zx_pager_query_dirty_ranges(zx_handle_t pager, zx_handle_t pager_vmo, uint64_t offset,
                                        uint64_t length, void *buffer, size_t buffer_size,
                                        size_t *actual, size_t *avail)
{
    const size_t capacity = buffer_size / sizeof(zx_vmo_dirty_range_t);
    uint8_t *next = buffer;
    size_t count = 0;
    vmsim_dirty_range_t run;
    vmsim_status_t found = vmsim_pager_find_dirty(self(), pager, pager_vmo, offset, length, &run);
    if (found != VMSIM_OK && found != VMSIM_NOT_FOUND) {
        return translate(found);
    }
    for (const uint64_t end = offset + length; found == VMSIM_OK && (count < capacity || avail);) {
        const zx_vmo_dirty_range_t record = {run.offset, run.size,
                                             run.is_zero ? ZX_VMO_DIRTY_RANGE_IS_ZERO : 0};
        if (count++ < capacity) {
            if (copy_checked(next, &record, sizeof record) != ZX_OK) {
                return ZX_ERR_INVALID_ARGS;
            }
            next += sizeof record;
        }
        offset = min_u64(run.offset + run.size, end);
        found = vmsim_pager_find_dirty(self(), pager, pager_vmo, offset, end - offset, &run);
    }
    const zx_status_t status = give_count(actual, min_u64(count, capacity));
    return status == ZX_OK ? give_count(avail, count) : status;
}

zx_status_t zx_pager_query_vmo_stats(zx_handle_t pager, zx_handle_t pager_vmo, uint32_t options,
                                     void *buffer, size_t buffer_size)
{
    zx_status_t status = require_served(pager, pager_vmo, ZX_RIGHT_READ);
    if (status != ZX_OK) {
        return status;
    }
    if (buffer_size < sizeof(zx_pager_vmo_stats_t)) {
        return ZX_ERR_BUFFER_TOO_SMALL;
    }
    if (options & ~ZX_PAGER_RESET_VMO_STATS) {
        return ZX_ERR_INVALID_ARGS;
    }
    vmsim_pager_stats_t stats;
    status = translate(vmsim_pager_stats(self(), pager, pager_vmo, options != 0, &stats));
    if (status != ZX_OK) {
        return status;
    }
    const zx_pager_vmo_stats_t record = {stats.modified ? ZX_PAGER_VMO_STATS_MODIFIED : 0};
    return copy_checked(buffer, &record, sizeof record);
}

ALIAS(zx_pager_create);
ALIAS(zx_pager_create_vmo);
ALIAS(zx_pager_detach_vmo);
ALIAS(zx_pager_supply_pages);
ALIAS(zx_pager_op_range);
ALIAS(zx_pager_query_dirty_ranges);
ALIAS(zx_pager_query_vmo_stats);
