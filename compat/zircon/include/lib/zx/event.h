/* A handle to an event. */
#ifndef VMSIM_LIB_ZX_EVENT_H
#define VMSIM_LIB_ZX_EVENT_H

#include <lib/zx/handle.h>

namespace zx {

class event final : public object<event> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_EVENT;

    using object::object;

    static zx_status_t create(uint32_t options, event *result)
    {
        return zx_event_create(options, internal::out(result));
    }
};

using unowned_event = unowned<event>;

} // namespace zx

#endif
