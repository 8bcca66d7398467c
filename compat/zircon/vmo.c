#include "base/arith.h"
#include "compat/zircon/shim.h"

#include <vmsim/dma.h>

enum { PAGE_LOG2 = 12, MOST_ALIGN_LOG2 = 63 };

zx_status_t check_vmo_options(uint64_t size, uint32_t options, uint32_t also_allowed)
{
    if ((options & ZX_VMO_RESIZABLE) && (options & ZX_VMO_UNBOUNDED)) {
        return ZX_ERR_INVALID_ARGS;
    }
    if (size > VMSIM_VMO_MAX_SIZE) {
        return ZX_ERR_OUT_OF_RANGE;
    }
    return options & ~(ZX_VMO_RESIZABLE | ZX_VMO_UNBOUNDED | also_allowed) ? ZX_ERR_INVALID_ARGS
                                                                           : ZX_OK;
}

zx_status_t zx_vmo_create(uint64_t size, uint32_t options, zx_handle_t *out)
{
    const zx_status_t refusal = check_vmo_options(size, options, ZX_VMO_DISCARDABLE);
    if (refusal != ZX_OK) {
        return refusal;
    }
    const uint32_t flags = (options & ZX_VMO_RESIZABLE ? VMSIM_VMO_RESIZABLE : 0) |
                           (options & ZX_VMO_DISCARDABLE ? VMSIM_VMO_DISCARDABLE : 0);
    zx_handle_t vmo;
    const vmsim_status_t status = vmsim_vmo_create(
        self(), options & ZX_VMO_UNBOUNDED ? VMSIM_VMO_MAX_SIZE : size, flags, &vmo);
    if (status == VMSIM_OK && (options & ZX_VMO_UNBOUNDED)) {
        /* It has no page yet, so this cannot fail. */
        vmsim_vmo_set_stream_size(self(), vmo, size);
    }
    return give_handle(status, &vmo, out);
}

/* Unlike Zircon, this also takes the invalid handle, so that a program needs no BTI. */
zx_status_t zx_vmo_create_contiguous(zx_handle_t bti, size_t size, uint32_t alignment_log2,
                                     zx_handle_t *out)
{
    if (size == 0 || size % ZIRCON_PAGE != 0 ||
        (alignment_log2 != 0 && alignment_log2 < PAGE_LOG2) || alignment_log2 > MOST_ALIGN_LOG2) {
        return ZX_ERR_INVALID_ARGS;
    }
    const zx_status_t status =
        bti == ZX_HANDLE_INVALID ? ZX_OK : require(bti, VMSIM_OBJECT_BTI, ZX_RIGHT_MAP, NULL);
    if (status != ZX_OK) {
        return status;
    }
    zx_handle_t vmo;
    return give_handle(vmsim_vmo_create_contiguous(self(), size, alignment_log2, 0, &vmo), &vmo,
                       out);
}

static zx_status_t child_kind(uint32_t kind_bits, uint32_t parent_flags, vmsim_child_kind_t *kind)
{
    static const uint32_t bits[] = {
        [VMSIM_CHILD_SNAPSHOT] = ZX_VMO_CHILD_SNAPSHOT,
        [VMSIM_CHILD_SLICE] = ZX_VMO_CHILD_SLICE,
        [VMSIM_CHILD_REFERENCE] = ZX_VMO_CHILD_REFERENCE,
        [VMSIM_CHILD_SNAPSHOT_ON_WRITE] = ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE,
        [VMSIM_CHILD_SNAPSHOT_MODIFIED] = ZX_VMO_CHILD_SNAPSHOT_MODIFIED,
    };
    if (parent_flags & VMSIM_VMO_DISCARDABLE) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    for (*kind = 0; *kind < COUNT_OF(bits); ++*kind) {
        if (kind_bits == bits[*kind]) {
            return ZX_OK;
        }
    }
    return ZX_ERR_INVALID_ARGS;
}

/* A slice has no true snapshots, but the arguments are checked before that is said. */
static zx_status_t refuse_snapshot_of_slice(const vmsim_vmo_info_t *slice, uint64_t offset,
                                            uint64_t size)
{
    if ((slice->flags & VMSIM_VMO_CONTIGUOUS) || offset % ZIRCON_PAGE != 0) {
        return ZX_ERR_INVALID_ARGS;
    }
    return align_up(size, ZIRCON_PAGE) > UINT64_MAX - offset ? ZX_ERR_OUT_OF_RANGE
                                                             : ZX_ERR_NOT_SUPPORTED;
}

zx_status_t zx_vmo_create_child(zx_handle_t handle, uint32_t options, uint64_t offset,
                                uint64_t size, zx_handle_t *out)
{
    const bool resizable = (options & ZX_VMO_CHILD_RESIZABLE) != 0;
    const bool no_write = (options & ZX_VMO_CHILD_NO_WRITE) != 0;
    if (size > VMSIM_VMO_MAX_SIZE) {
        return ZX_ERR_OUT_OF_RANGE;
    }
    if (resizable && no_write) {
        return ZX_ERR_INVALID_ARGS;
    }
    const zx_rights_t resize =
        resizable && (options & ZX_VMO_CHILD_REFERENCE) ? ZX_RIGHT_RESIZE : 0;
    vmsim_vmo_info_t parent;
    vmsim_child_kind_t kind;
    zx_status_t status =
        require(handle, VMSIM_OBJECT_VMO, ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ | resize, NULL);
    if (status == ZX_OK) {
        status = translate(vmsim_vmo_info(self(), handle, &parent));
    }
    if (status == ZX_OK) {
        status = child_kind(options & ~(ZX_VMO_CHILD_RESIZABLE | ZX_VMO_CHILD_NO_WRITE),
                            parent.flags, &kind);
    }
    if (status != ZX_OK) {
        return status;
    }
    if ((parent.flags & VMSIM_VMO_SLICE) && !(parent.flags & VMSIM_VMO_PAGER_BACKED) &&
        (kind == VMSIM_CHILD_SNAPSHOT || kind == VMSIM_CHILD_SNAPSHOT_MODIFIED)) {
        return refuse_snapshot_of_slice(&parent, offset, size);
    }
    const uint32_t read_only =
        options & ZX_VMO_CHILD_SNAPSHOT ? VMSIM_CHILD_IMMUTABLE : VMSIM_CHILD_NO_WRITE;
    const uint32_t flags = (resizable ? VMSIM_CHILD_RESIZABLE : 0) | (no_write ? read_only : 0);
    zx_handle_t child;
    return give_handle(vmsim_vmo_create_child(self(), handle, kind, flags, offset, size, &child),
                       &child, out);
}

/* A null buffer is as bad as any other, so it is met only after the other checks. */
static vmsim_status_t refuse_null_buffer(zx_handle_t handle, uint64_t offset, size_t size,
                                         vmsim_prot_t access)
{
    const vmsim_status_t status = vmsim_vmo_check_access(self(), handle, offset, size, access);
    return status == VMSIM_OK && size > 0 ? VMSIM_NOT_FOUND : status;
}

zx_status_t zx_vmo_read(zx_handle_t handle, void *buffer, uint64_t offset, size_t buffer_size)
{
    return translate(buffer ? vmsim_vmo_read_with(self(), handle, offset, buffer, buffer_size,
                                                  vmsim_checked_copy)
                            : refuse_null_buffer(handle, offset, buffer_size, VMSIM_PROT_READ));
}

zx_status_t zx_vmo_write(zx_handle_t handle, const void *buffer, uint64_t offset,
                         size_t buffer_size)
{
    return translate(buffer ? vmsim_vmo_write_with(self(), handle, offset, buffer, buffer_size,
                                                   vmsim_checked_copy)
                            : refuse_null_buffer(handle, offset, buffer_size, VMSIM_PROT_WRITE));
}

zx_status_t zx_vmo_get_size(zx_handle_t handle, uint64_t *size)
{
    vmsim_vmo_info_t info;
    const vmsim_status_t status = vmsim_vmo_info(self(), handle, &info);
    return status == VMSIM_OK ? copy_checked(size, &info.size, sizeof *size) : translate(status);
}

zx_status_t zx_vmo_get_stream_size(zx_handle_t handle, uint64_t *size)
{
    vmsim_vmo_info_t info;
    const vmsim_status_t status = vmsim_vmo_info(self(), handle, &info);
    return status == VMSIM_OK ? copy_checked(size, &info.stream_size, sizeof *size)
                              : translate(status);
}

zx_status_t zx_vmo_set_size(zx_handle_t handle, uint64_t size)
{
    return translate(vmsim_vmo_resize(self(), handle, size));
}

zx_status_t zx_vmo_set_stream_size(zx_handle_t handle, uint64_t size)
{
    return translate(vmsim_vmo_set_stream_size(self(), handle, size));
}

zx_status_t zx_vmo_set_cache_policy(zx_handle_t handle, uint32_t cache_policy)
{
    return cache_policy > ZX_CACHE_POLICY_MASK
               ? ZX_ERR_INVALID_ARGS
               : translate(vmsim_vmo_set_cache_policy(self(), handle, cache_policy));
}

/* The job's policy allows doing without the resource. */
zx_status_t zx_vmo_replace_as_executable(zx_handle_t handle, zx_handle_t vmex, zx_handle_t *out)
{
    zx_handle_t executable;
    vmsim_status_t status =
        require(handle, VMSIM_OBJECT_VMO, 0, NULL) == ZX_OK ? VMSIM_OK : VMSIM_BAD_HANDLE;
    if (status == VMSIM_OK && vmex != ZX_HANDLE_INVALID) {
        status = vmsim_resource_check(self(), vmex, VMSIM_PRIVILEGE_EXECUTE);
    }
    if (status == VMSIM_OK) {
        status = vmsim_vmo_make_executable(self(), handle, &executable);
    }
    if (status != VMSIM_OK) {
        zx_handle_close(handle);
    }
    return give_handle(status, &executable, out);
}

zx_status_t zx_vmo_transfer_data(zx_handle_t dst_vmo, uint32_t options, uint64_t offset,
                                 uint64_t length, zx_handle_t src_vmo, uint64_t src_offset)
{
    return options != 0 ? ZX_ERR_INVALID_ARGS
                        : translate(vmsim_vmo_transfer(self(), dst_vmo, offset, src_vmo, src_offset,
                                                       length));
}

ALIAS(zx_vmo_create);
ALIAS(zx_vmo_create_contiguous);
ALIAS(zx_vmo_create_child);
ALIAS(zx_vmo_read);
ALIAS(zx_vmo_write);
ALIAS(zx_vmo_get_size);
ALIAS(zx_vmo_get_stream_size);
ALIAS(zx_vmo_set_size);
ALIAS(zx_vmo_set_stream_size);
ALIAS(zx_vmo_set_cache_policy);
ALIAS(zx_vmo_replace_as_executable);
ALIAS(zx_vmo_transfer_data);
