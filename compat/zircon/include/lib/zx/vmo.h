/* A handle to a VM object. */
#ifndef VMSIM_LIB_ZX_VMO_H
#define VMSIM_LIB_ZX_VMO_H

#include <lib/zx/handle.h>
#include <lib/zx/resource.h>

namespace zx {

class bti;

class vmo final : public object<vmo> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_VMO;

    using object::object;

    static zx_status_t create(uint64_t size, uint32_t options, vmo *result)
    {
        return zx_vmo_create(size, options, internal::out(result));
    }

    static zx_status_t create_contiguous(const object<bti> &device, size_t size,
                                         uint32_t alignment_log2, vmo *result)
    {
        return zx_vmo_create_contiguous(device.get(), size, alignment_log2, internal::out(result));
    }

    zx_status_t create_child(uint32_t options, uint64_t offset, uint64_t size, vmo *result) const
    {
        return zx_vmo_create_child(get(), options, offset, size, internal::out(result));
    }

    zx_status_t read(void *buffer, uint64_t offset, size_t size) const
    {
        return zx_vmo_read(get(), buffer, offset, size);
    }

    zx_status_t write(const void *buffer, uint64_t offset, size_t size) const
    {
        return zx_vmo_write(get(), buffer, offset, size);
    }

    zx_status_t transfer_data(uint32_t options, uint64_t offset, uint64_t length, vmo *source,
                              uint64_t source_offset) const
    {
        return zx_vmo_transfer_data(get(), options, offset, length, source->get(), source_offset);
    }

    zx_status_t get_size(uint64_t *size) const { return zx_vmo_get_size(get(), size); }

    zx_status_t set_size(uint64_t size) const { return zx_vmo_set_size(get(), size); }

    zx_status_t get_stream_size(uint64_t *size) const
    {
        return zx_vmo_get_stream_size(get(), size);
    }

    zx_status_t set_stream_size(uint64_t size) const { return zx_vmo_set_stream_size(get(), size); }

    zx_status_t get_prop_content_size(uint64_t *size) const
    {
        return get_property(ZX_PROP_VMO_CONTENT_SIZE, size, sizeof *size);
    }

    zx_status_t set_prop_content_size(uint64_t size) const
    {
        return set_property(ZX_PROP_VMO_CONTENT_SIZE, &size, sizeof size);
    }

    zx_status_t op_range(uint32_t op, uint64_t offset, uint64_t size, void *buffer,
                         size_t buffer_size) const
    {
        return zx_vmo_op_range(get(), op, offset, size, buffer, buffer_size);
    }

    zx_status_t set_cache_policy(uint32_t cache_policy) const
    {
        return zx_vmo_set_cache_policy(get(), cache_policy);
    }

    /* This object loses its handle even if the call fails. */
    zx_status_t replace_as_executable(const resource &vmex, vmo *result)
    {
        return zx_vmo_replace_as_executable(release(), vmex.get(), internal::out(result));
    }
};

using unowned_vmo = unowned<vmo>;

} // namespace zx

#endif
