/* A handle to an address region. Closing it leaves the region and its mappings in place. */
#ifndef VMSIM_LIB_ZX_VMAR_H
#define VMSIM_LIB_ZX_VMAR_H

#include <lib/zx/clock.h>
#include <lib/zx/vmo.h>
#include <zircon/process.h>

namespace zx {

class vmar final : public object<vmar> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_VMAR;

    using object::object;

    static unowned<vmar> root_self() { return unowned<vmar>(zx_vmar_root_self()); }

    zx_status_t allocate(zx_vm_option_t options, size_t offset, size_t size, vmar *child,
                         zx_vaddr_t *address) const
    {
        return zx_vmar_allocate(get(), options, offset, size, internal::out(child), address);
    }

    zx_status_t map(zx_vm_option_t options, size_t vmar_offset, const vmo &memory,
                    uint64_t vmo_offset, size_t size, zx_vaddr_t *address) const
    {
        return zx_vmar_map(get(), options, vmar_offset, memory.get(), vmo_offset, size, address);
    }

    zx_status_t unmap(zx_vaddr_t address, size_t size) const
    {
        return zx_vmar_unmap(get(), address, size);
    }

    zx_status_t protect(zx_vm_option_t options, zx_vaddr_t address, size_t size) const
    {
        return zx_vmar_protect(get(), options, address, size);
    }

    zx_status_t op_range(uint32_t op, zx_vaddr_t address, size_t size, void *buffer,
                         size_t buffer_size) const
    {
        return zx_vmar_op_range(get(), op, address, size, buffer, buffer_size);
    }

    zx_status_t destroy() const { return zx_vmar_destroy(get()); }

    /* These two are earlier names. */
    zx_status_t allocate2(zx_vm_option_t options, size_t offset, size_t size, vmar *child,
                          zx_vaddr_t *address) const
    {
        return allocate(options, offset, size, child, address);
    }

    zx_status_t protect2(zx_vm_option_t options, zx_vaddr_t address, size_t size) const
    {
        return protect(options, address, size);
    }
};

using unowned_vmar = unowned<vmar>;

} // namespace zx

#endif
