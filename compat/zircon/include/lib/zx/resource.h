/* A handle to a resource. */
#ifndef VMSIM_LIB_ZX_RESOURCE_H
#define VMSIM_LIB_ZX_RESOURCE_H

#include <lib/zx/handle.h>

namespace zx {

class resource final : public object<resource> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_RESOURCE;

    using object::object;

    static zx_status_t create(const resource &parent, uint32_t options, uint64_t base, size_t size,
                              const char *name, size_t name_size, resource *result)
    {
        return zx_resource_create(parent.get(), options, base, size, name, name_size,
                                  internal::out(result));
    }
};

using unowned_resource = unowned<resource>;

} // namespace zx

#endif
