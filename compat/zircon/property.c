#include "compat/zircon/shim.h"

zx_status_t zx_object_get_property(zx_handle_t handle, uint32_t property, void *value,
                                   size_t value_size)
{
    vmsim_handle_info_t info;
    const zx_status_t status = value
                                   ? require(handle, VMSIM_OBJECT_ANY, ZX_RIGHT_GET_PROPERTY, &info)
                                   : ZX_ERR_INVALID_ARGS;
    if (status != ZX_OK) {
        return status;
    }
    if (property == ZX_PROP_NAME) {
        return value_size < ZX_MAX_NAME_LEN ? ZX_ERR_BUFFER_TOO_SMALL
                                            : copy_checked(value, info.name, ZX_MAX_NAME_LEN);
    }
    if (property != ZX_PROP_VMO_CONTENT_SIZE) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    return value_size < sizeof(uint64_t) ? ZX_ERR_BUFFER_TOO_SMALL
                                         : zx_vmo_get_stream_size(handle, value);
}

static zx_status_t set_name(zx_handle_t handle, const void *value, size_t value_size)
{
    char name[ZX_MAX_NAME_LEN];
    const zx_status_t status = copy_name(name, value, value_size);
    return status == ZX_OK ? translate(vmsim_handle_set_name(self(), handle, name)) : status;
}

zx_status_t zx_object_set_property(zx_handle_t handle, uint32_t property, const void *value,
                                   size_t value_size)
{
    vmsim_handle_info_t info;
    const zx_status_t status = value
                                   ? require(handle, VMSIM_OBJECT_ANY, ZX_RIGHT_SET_PROPERTY, &info)
                                   : ZX_ERR_INVALID_ARGS;
    if (status != ZX_OK) {
        return status;
    }
    if (property != ZX_PROP_VMO_CONTENT_SIZE) {
        return property == ZX_PROP_NAME ? set_name(handle, value, value_size)
                                        : ZX_ERR_NOT_SUPPORTED;
    }
    uint64_t size;
    if (!(info.rights & ZX_RIGHT_WRITE)) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if (value_size < sizeof size) {
        return ZX_ERR_BUFFER_TOO_SMALL;
    }
    if (info.type != VMSIM_OBJECT_VMO) {
        return ZX_ERR_WRONG_TYPE;
    }
    return copy_checked(&size, value, sizeof size) == ZX_OK ? zx_vmo_set_stream_size(handle, size)
                                                            : ZX_ERR_INVALID_ARGS;
}

ALIAS(zx_object_get_property);
ALIAS(zx_object_set_property);
