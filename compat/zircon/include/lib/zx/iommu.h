/* A handle to an IOMMU. */
#ifndef VMSIM_LIB_ZX_IOMMU_H
#define VMSIM_LIB_ZX_IOMMU_H

#include <lib/zx/resource.h>
#include <zircon/syscalls/iommu.h>

namespace zx {

class iommu final : public object<iommu> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_IOMMU;

    using object::object;

    static zx_status_t create(const resource &privilege, uint32_t type, const void *desc,
                              size_t desc_size, iommu *result)
    {
        return zx_iommu_create(privilege.get(), type, desc, desc_size, internal::out(result));
    }
};

using unowned_iommu = unowned<iommu>;

} // namespace zx

#endif
