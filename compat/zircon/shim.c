#include "compat/zircon/shim.h"

#include <string.h>

/* Everything in which the dialects differ. */
static const struct dialect {
    zx_status_t no_space;
    zx_status_t overlap;
} dialects[] = {
    [VMSIM_DIALECT_MANUAL] = {ZX_ERR_NO_MEMORY, ZX_ERR_NO_MEMORY},
    [VMSIM_DIALECT_KERNEL] = {ZX_ERR_NO_RESOURCES, ZX_ERR_ALREADY_EXISTS},
};

zx_status_t translate(vmsim_status_t status)
{
    static const zx_status_t common[] = {
        [VMSIM_OK] = ZX_OK,
        [VMSIM_INVALID_ARGS] = ZX_ERR_INVALID_ARGS,
        [VMSIM_BAD_HANDLE] = ZX_ERR_BAD_HANDLE,
        [VMSIM_WRONG_TYPE] = ZX_ERR_WRONG_TYPE,
        [VMSIM_ACCESS_DENIED] = ZX_ERR_ACCESS_DENIED,
        [VMSIM_BAD_STATE] = ZX_ERR_BAD_STATE,
        [VMSIM_NO_MEMORY] = ZX_ERR_NO_MEMORY,
        [VMSIM_NOT_FOUND] = ZX_ERR_NOT_FOUND,
        [VMSIM_OUT_OF_RANGE] = ZX_ERR_OUT_OF_RANGE,
        [VMSIM_NOT_SUPPORTED] = ZX_ERR_NOT_SUPPORTED,
        [VMSIM_UNAVAILABLE] = ZX_ERR_UNAVAILABLE,
        [VMSIM_POLICY_FAULT] = ZX_ERR_INTERNAL,
        [VMSIM_TIMED_OUT] = ZX_ERR_TIMED_OUT,
        [VMSIM_SHOULD_WAIT] = ZX_ERR_SHOULD_WAIT,
        [VMSIM_CANCELED] = ZX_ERR_CANCELED,
        [VMSIM_PEER_CLOSED] = ZX_ERR_PEER_CLOSED,
        [VMSIM_IO] = ZX_ERR_IO,
        [VMSIM_IO_DATA_INTEGRITY] = ZX_ERR_IO_DATA_INTEGRITY,
        [VMSIM_STORAGE_FULL] = ZX_ERR_NO_SPACE,
        [VMSIM_BUFFER_TOO_SMALL] = ZX_ERR_BUFFER_TOO_SMALL,
    };
    if (status == VMSIM_NO_SPACE || status == VMSIM_OVERLAP) {
        const struct dialect *dialect = &dialects[vmsim_dialect()];
        return status == VMSIM_NO_SPACE ? dialect->no_space : dialect->overlap;
    }
    return status < COUNT_OF(common) ? common[status] : ZX_ERR_INTERNAL;
}

zx_status_t require(zx_handle_t handle, vmsim_object_type_t type, zx_rights_t rights,
                    vmsim_handle_info_t *info)
{
    vmsim_handle_info_t own;
    info = info ? info : &own;
    if (vmsim_handle_info(self(), handle, info) != VMSIM_OK) {
        return ZX_ERR_BAD_HANDLE;
    }
    if (type != VMSIM_OBJECT_ANY && type != info->type) {
        return ZX_ERR_WRONG_TYPE;
    }
    return rights & ~info->rights ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

zx_status_t copy_checked(void *target, const void *source, size_t size)
{
    return vmsim_checked_copy(target, source, size) == VMSIM_OK ? ZX_OK : ZX_ERR_INVALID_ARGS;
}

zx_status_t give_handle(vmsim_status_t status, const zx_handle_t *handle, zx_handle_t *out)
{
    if (status == VMSIM_OK && copy_checked(out, handle, sizeof *handle) != ZX_OK) {
        vmsim_handle_close(self(), *handle);
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(status);
}

zx_status_t give_handles(vmsim_status_t status, const zx_handle_t made[2], zx_handle_t *first,
                         zx_handle_t *second)
{
    if (status == VMSIM_OK && (copy_checked(first, &made[0], sizeof *first) != ZX_OK ||
                               copy_checked(second, &made[1], sizeof *second) != ZX_OK)) {
        vmsim_handle_close(self(), made[0]);
        vmsim_handle_close(self(), made[1]);
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(status);
}

zx_status_t copy_name(char copy[ZX_MAX_NAME_LEN], const void *name, size_t size)
{
    memset(copy, 0, ZX_MAX_NAME_LEN);
    return copy_checked(copy, name, min_u64(size, ZX_MAX_NAME_LEN - 1));
}
