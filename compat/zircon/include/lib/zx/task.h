/* What processes and jobs have in common. */
#ifndef VMSIM_LIB_ZX_TASK_H
#define VMSIM_LIB_ZX_TASK_H

#include <lib/zx/handle.h>

namespace zx {

template <typename T> class task : public object<T> {
public:
    using object<T>::object;

    zx_status_t kill() const { return zx_task_kill(this->get()); }
};

} // namespace zx

#endif
