/* A handle to a bus transaction initiator, which pins memory for a device. */
#ifndef VMSIM_LIB_ZX_BTI_H
#define VMSIM_LIB_ZX_BTI_H

#include <lib/zx/iommu.h>
#include <lib/zx/pmt.h>
#include <lib/zx/vmo.h>

namespace zx {

class bti final : public object<bti> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_BTI;

    using object::object;

    static zx_status_t create(const iommu &parent, uint32_t options, uint64_t bti_id, bti *result)
    {
        return zx_bti_create(parent.get(), options, bti_id, internal::out(result));
    }

    zx_status_t pin(uint32_t options, const vmo &memory, uint64_t offset, uint64_t size,
                    zx_paddr_t *addrs, size_t num_addrs, pmt *token) const
    {
        return zx_bti_pin(get(), options, memory.get(), offset, size, addrs, num_addrs,
                          internal::out(token));
    }

    zx_status_t release_quarantine() const { return zx_bti_release_quarantine(get()); }
};

using unowned_bti = unowned<bti>;

} // namespace zx

#endif
