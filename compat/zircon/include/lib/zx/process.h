/* A handle to a process. */
#ifndef VMSIM_LIB_ZX_PROCESS_H
#define VMSIM_LIB_ZX_PROCESS_H

#include <lib/zx/task.h>
#include <lib/zx/vmar.h>
#include <zircon/process.h>

namespace zx {

class job;

class process final : public task<process> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_PROCESS;

    using task::task;

    static unowned<process> self() { return unowned<process>(zx_process_self()); }

    static zx_status_t create(const object<job> &parent, const char *name, uint32_t name_size,
                              uint32_t options, process *result, vmar *root)
    {
        return zx_process_create(parent.get(), name, name_size, options, internal::out(result),
                                 internal::out(root));
    }

    zx_status_t read_memory(zx_vaddr_t address, void *buffer, size_t size, size_t *actual) const
    {
        return zx_process_read_memory(get(), address, buffer, size, actual);
    }

    zx_status_t write_memory(zx_vaddr_t address, const void *buffer, size_t size,
                             size_t *actual) const
    {
        return zx_process_write_memory(get(), address, buffer, size, actual);
    }
};

using unowned_process = unowned<process>;

} // namespace zx

#endif
