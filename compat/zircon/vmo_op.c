/* zx_vmo_op_range. */
#include "compat/zircon/shim.h"

struct op_call {
    zx_handle_t handle;
    zx_rights_t rights;
    vmsim_vmo_info_t object;
    uint64_t offset;
    uint64_t size;
};

/* There are no caches to keep, so only the checks are left. */
static zx_status_t maintain_cache(const struct op_call *call, zx_rights_t needed)
{
    if (!(call->rights & needed)) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if (call->size == 0) {
        return ZX_ERR_INVALID_ARGS;
    }
    return call->offset > call->object.size || call->size > call->object.size - call->offset
               ? ZX_ERR_OUT_OF_RANGE
               : ZX_OK;
}

static zx_status_t check_locking(const struct op_call *call)
{
    if (!(call->rights & (ZX_RIGHT_READ | ZX_RIGHT_WRITE))) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if (!(call->object.flags & VMSIM_VMO_DISCARDABLE)) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    return call->offset == 0 && call->size == call->object.size ? ZX_OK : ZX_ERR_OUT_OF_RANGE;
}

/* The buffer is tried first: a lock that cannot be reported would hide a discard. */
static zx_status_t lock(const struct op_call *call, void *buffer, size_t buffer_size)
{
    zx_vmo_lock_state_t state = {.size = call->size};
    if (buffer_size < sizeof state || copy_checked(buffer, &state, sizeof state) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    bool discarded;
    const vmsim_status_t status = vmsim_vmo_lock(self(), call->handle, &discarded);
    state.discarded_size = status == VMSIM_OK && discarded ? call->size : 0;
    return status == VMSIM_OK ? copy_checked(buffer, &state, sizeof state) : translate(status);
}

static zx_status_t change_lock(const struct op_call *call, uint32_t op, void *buffer,
                               size_t buffer_size)
{
    const zx_status_t status = check_locking(call);
    if (status != ZX_OK) {
        return status;
    }
    if (op == ZX_VMO_OP_LOCK) {
        return lock(call, buffer, buffer_size);
    }
    return translate(op == ZX_VMO_OP_UNLOCK ? vmsim_vmo_unlock(self(), call->handle)
                                            : vmsim_vmo_lock(self(), call->handle, NULL));
}

zx_status_t zx_vmo_op_range(zx_handle_t handle, uint32_t op, uint64_t offset, uint64_t size,
                            void *buffer, size_t buffer_size)
{
    vmsim_handle_info_t info;
    struct op_call call = {.handle = handle, .offset = offset, .size = size};
    zx_status_t status = require(handle, VMSIM_OBJECT_VMO, 0, &info);
    if (status != ZX_OK ||
        (status = translate(vmsim_vmo_info(self(), handle, &call.object))) != ZX_OK) {
        return status;
    }
    call.rights = info.rights;
    switch (op) {
    case ZX_VMO_OP_COMMIT:
        return translate(vmsim_vmo_commit(self(), handle, offset, size));
    case ZX_VMO_OP_DECOMMIT:
        return translate(vmsim_vmo_decommit(self(), handle, offset, size));
    case ZX_VMO_OP_ZERO:
        return translate(vmsim_vmo_zero(self(), handle, offset, size));
    case ZX_VMO_OP_PREFETCH:
        return translate(vmsim_vmo_prefetch(self(), handle, offset, size));
    case ZX_VMO_OP_LOCK:
    case ZX_VMO_OP_TRY_LOCK:
    case ZX_VMO_OP_UNLOCK:
        return change_lock(&call, op, buffer, buffer_size);
    case ZX_VMO_OP_CACHE_SYNC:
    case ZX_VMO_OP_CACHE_CLEAN:
    case ZX_VMO_OP_CACHE_CLEAN_INVALIDATE:
        return maintain_cache(&call, ZX_RIGHT_READ);
    case ZX_VMO_OP_CACHE_INVALIDATE:
        return maintain_cache(&call, ZX_RIGHT_WRITE);
    case ZX_VMO_OP_DONT_NEED:
        return translate(vmsim_vmo_dont_need(self(), handle, offset, size));
    case ZX_VMO_OP_ALWAYS_NEED:
        return translate(vmsim_vmo_always_need(self(), handle, offset, size));
    default:
        return ZX_ERR_INVALID_ARGS;
    }
}

ALIAS(zx_vmo_op_range);
