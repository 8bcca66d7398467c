/* A handle to the machine's one job. */
#ifndef VMSIM_LIB_ZX_JOB_H
#define VMSIM_LIB_ZX_JOB_H

#include <lib/zx/process.h>
#include <zircon/process.h>

namespace zx {

class job final : public task<job> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_JOB;

    using task::task;

    static unowned<job> default_job() { return unowned<job>(zx_job_default()); }
};

using unowned_job = unowned<job>;

} // namespace zx

#endif
