/* A handle to one end of an event pair. */
#ifndef VMSIM_LIB_ZX_EVENTPAIR_H
#define VMSIM_LIB_ZX_EVENTPAIR_H

#include <lib/zx/handle.h>

namespace zx {

class eventpair final : public object<eventpair> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_EVENTPAIR;

    using object::object;

    static zx_status_t create(uint32_t options, eventpair *first, eventpair *second)
    {
        return zx_eventpair_create(options, internal::out(first), internal::out(second));
    }
};

using unowned_eventpair = unowned<eventpair>;

} // namespace zx

#endif
