#include "compat/zircon/shim.h"

zx_status_t zx_handle_close(zx_handle_t handle)
{
    return handle == ZX_HANDLE_INVALID ? ZX_OK : translate(vmsim_handle_close(self(), handle));
}

zx_status_t zx_handle_close_many(const zx_handle_t *handles, size_t num_handles)
{
    zx_status_t status = ZX_OK;
    for (size_t i = 0; i < num_handles; i++) {
        zx_handle_t handle;
        if (!handles || copy_checked(&handle, &handles[i], sizeof handle) != ZX_OK) {
            return ZX_ERR_INVALID_ARGS;
        }
        status = zx_handle_close(handle) == ZX_OK ? status : ZX_ERR_BAD_HANDLE;
    }
    return status;
}

zx_status_t zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    zx_handle_t copy;
    return give_handle(vmsim_handle_duplicate(self(), handle, rights, &copy), &copy, out);
}

/* Zircon consumes the handle whatever happens. */
zx_status_t zx_handle_replace(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out)
{
    zx_handle_t replacement;
    const vmsim_status_t status = vmsim_handle_replace(self(), handle, rights, &replacement);
    if (status != VMSIM_OK) {
        zx_handle_close(handle);
    }
    return give_handle(status, &replacement, out);
}

zx_status_t zx_handle_check_valid(zx_handle_t handle)
{
    if (handle == ZX_HANDLE_INVALID) {
        return ZX_ERR_INVALID_ARGS;
    }
    if ((handle & ZX_HANDLE_FIXED_BITS_MASK) != ZX_HANDLE_FIXED_BITS_MASK) {
        return ZX_ERR_OUT_OF_RANGE;
    }
    return require(handle, VMSIM_OBJECT_ANY, 0, NULL) == ZX_OK ? ZX_OK : ZX_ERR_NOT_FOUND;
}

ALIAS(zx_handle_close);
ALIAS(zx_handle_close_many);
ALIAS(zx_handle_duplicate);
ALIAS(zx_handle_replace);
ALIAS(zx_handle_check_valid);
