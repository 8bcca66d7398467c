/* Resources, the stub IOMMU, and pinning. */
#include "compat/zircon/shim.h"

#include <vmsim/dma.h>
#include <zircon/syscalls/iommu.h>

/* The three permissions are the library's protection bits. */
#define PERMISSIONS (ZX_BTI_PERM_READ | ZX_BTI_PERM_WRITE | ZX_BTI_PERM_EXECUTE)

enum { MAX_ADDRESSES = 32768 };

/* Every resource here is of the system kind. Its name is checked, but not kept. */
zx_status_t zx_resource_create(zx_handle_t parent_rsrc, uint32_t options, uint64_t base,
                               size_t size, const char *name, size_t name_size,
                               zx_handle_t *resource_out)
{
    const zx_rsrc_kind_t kind = options & ~ZX_RSRC_FLAG_EXCLUSIVE;
    char own_name[ZX_MAX_NAME_LEN];
    const zx_status_t status = require(parent_rsrc, VMSIM_OBJECT_RESOURCE, ZX_RIGHT_WRITE, NULL);
    if (status != ZX_OK) {
        return status;
    }
    if (kind >= ZX_RSRC_KIND_COUNT || copy_name(own_name, name, name_size) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    if (kind != ZX_RSRC_KIND_SYSTEM) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if (options & ZX_RSRC_FLAG_EXCLUSIVE) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    zx_handle_t resource;
    return give_handle(vmsim_resource_create(self(), parent_rsrc, base, size, &resource), &resource,
                       resource_out);
}

static zx_status_t check_descriptor(uint32_t type, const void *descriptor, size_t size)
{
    uint8_t copy[ZX_IOMMU_MAX_DESC_LEN];
    if (size > sizeof copy || copy_checked(copy, descriptor, size) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    if (type != ZX_IOMMU_TYPE_STUB) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    return size == sizeof(zx_iommu_desc_stub_t) ? ZX_OK : ZX_ERR_INVALID_ARGS;
}

zx_status_t zx_iommu_create(zx_handle_t resource, uint32_t type, const void *desc, size_t desc_size,
                            zx_handle_t *out)
{
    zx_status_t status = translate(vmsim_resource_check(self(), resource, VMSIM_PRIVILEGE_IOMMU));
    if (status != ZX_OK || (status = check_descriptor(type, desc, desc_size)) != ZX_OK) {
        return status;
    }
    zx_handle_t iommu;
    return give_handle(vmsim_iommu_create(self(), resource, &iommu), &iommu, out);
}

/* The stub IOMMU treats all devices alike, so any id will do. */
zx_status_t zx_bti_create(zx_handle_t iommu, uint32_t options, uint64_t bti_id, zx_handle_t *out)
{
    (void)bti_id;
    zx_handle_t bti;
    return options != 0 ? ZX_ERR_INVALID_ARGS
                        : give_handle(vmsim_bti_create(self(), iommu, &bti), &bti, out);
}

static zx_status_t check_pin_options(uint32_t options, zx_handle_t vmo)
{
    const zx_rights_t needed =
        ZX_RIGHT_MAP | (options & ZX_BTI_PERM_WRITE ? ZX_RIGHT_WRITE : 0) |
        (options & (ZX_BTI_PERM_READ | ZX_BTI_PERM_EXECUTE) ? ZX_RIGHT_READ : 0);
    vmsim_vmo_info_t object;
    zx_status_t status = require(vmo, VMSIM_OBJECT_VMO, needed, NULL);
    if (status != ZX_OK || (status = translate(vmsim_vmo_info(self(), vmo, &object))) != ZX_OK) {
        return status;
    }
    const uint32_t layout = options & ~PERMISSIONS;
    const bool is_contiguous = (object.flags & VMSIM_VMO_CONTIGUOUS) != 0;
    return layout == 0 || layout == ZX_BTI_COMPRESS ||
                   (layout == ZX_BTI_CONTIGUOUS && is_contiguous)
               ? ZX_OK
               : ZX_ERR_INVALID_ARGS;
}

static zx_status_t give_addresses(zx_handle_t pmt, zx_paddr_t *addresses, size_t count)
{
    zx_status_t status = addresses ? ZX_OK : ZX_ERR_INVALID_ARGS;
    for (size_t i = 0; i < count && status == ZX_OK; i++) {
        uint64_t address;
        status = translate(vmsim_pmt_address(self(), pmt, i * ZIRCON_PAGE, &address));
        if (status == ZX_OK) {
            status = copy_checked(&addresses[i], &address, sizeof address);
        }
    }
    return status;
}

/* The stub IOMMU promises only one page of contiguity, so COMPRESS shortens nothing. */
zx_status_t zx_bti_pin(zx_handle_t handle, uint32_t options, zx_handle_t vmo, uint64_t offset,
                       uint64_t size, zx_paddr_t *addrs, size_t num_addrs, zx_handle_t *pmt)
{
    zx_status_t status = require(handle, VMSIM_OBJECT_BTI, ZX_RIGHT_MAP, NULL);
    if (status != ZX_OK) {
        return status;
    }
    if (!is_aligned(offset | size, ZIRCON_PAGE) || num_addrs > MAX_ADDRESSES) {
        return ZX_ERR_INVALID_ARGS;
    }
    zx_handle_t token;
    status = check_pin_options(options, vmo);
    if (status == ZX_OK) {
        status = translate(
            vmsim_bti_pin(self(), handle, vmo, offset, size, options & PERMISSIONS, &token));
    }
    if (status != ZX_OK) {
        return status;
    }
    const uint64_t count = options & ZX_BTI_CONTIGUOUS ? 1 : size / ZIRCON_PAGE;
    status = num_addrs == count ? give_addresses(token, addrs, count) : ZX_ERR_INVALID_ARGS;
    if (status != ZX_OK || (status = copy_checked(pmt, &token, sizeof token)) != ZX_OK) {
        vmsim_pmt_unpin(self(), token);
    }
    return status;
}

zx_status_t zx_bti_release_quarantine(zx_handle_t handle)
{
    return translate(vmsim_bti_release_quarantine(self(), handle));
}

/* Zircon consumes the handle, whatever it names. */
zx_status_t zx_pmt_unpin(zx_handle_t handle)
{
    const vmsim_status_t status = vmsim_pmt_unpin(self(), handle);
    if (status == VMSIM_WRONG_TYPE) {
        vmsim_handle_close(self(), handle);
    }
    return translate(status);
}

ALIAS(zx_resource_create);
ALIAS(zx_iommu_create);
ALIAS(zx_bti_create);
ALIAS(zx_bti_pin);
ALIAS(zx_bti_release_quarantine);
ALIAS(zx_pmt_unpin);
