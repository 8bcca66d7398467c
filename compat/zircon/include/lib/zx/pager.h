/* A handle to a pager. */
#ifndef VMSIM_LIB_ZX_PAGER_H
#define VMSIM_LIB_ZX_PAGER_H

#include <lib/zx/port.h>
#include <lib/zx/vmo.h>

namespace zx {

class pager final : public object<pager> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_PAGER;

    using object::object;

    static zx_status_t create(uint32_t options, pager *result)
    {
        return zx_pager_create(options, internal::out(result));
    }

    zx_status_t create_vmo(uint32_t options, const port &requests, uint64_t key, uint64_t size,
                           vmo *result) const
    {
        return zx_pager_create_vmo(get(), options, requests.get(), key, size,
                                   internal::out(result));
    }

    zx_status_t detach_vmo(const vmo &pager_vmo) const
    {
        return zx_pager_detach_vmo(get(), pager_vmo.get());
    }

    zx_status_t supply_pages(const vmo &pager_vmo, uint64_t offset, uint64_t length,
                             const vmo &aux_vmo, uint64_t aux_offset) const
    {
        return zx_pager_supply_pages(get(), pager_vmo.get(), offset, length, aux_vmo.get(),
                                     aux_offset);
    }

    zx_status_t op_range(uint32_t op, const vmo &pager_vmo, uint64_t offset, uint64_t length,
                         uint64_t data) const
    {
        return zx_pager_op_range(get(), op, pager_vmo.get(), offset, length, data);
    }

    zx_status_t query_dirty_ranges(const vmo &pager_vmo, uint64_t offset, uint64_t length,
                                   void *buffer, size_t buffer_size, size_t *actual,
                                   size_t *avail) const
    {
        return zx_pager_query_dirty_ranges(get(), pager_vmo.get(), offset, length, buffer,
                                           buffer_size, actual, avail);
    }

    zx_status_t query_vmo_stats(const vmo &pager_vmo, uint32_t options, void *buffer,
                                size_t buffer_size) const
    {
        return zx_pager_query_vmo_stats(get(), pager_vmo.get(), options, buffer, buffer_size);
    }
};

using unowned_pager = unowned<pager>;

} // namespace zx

#endif
