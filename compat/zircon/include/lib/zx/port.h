/* A handle to a port. */
#ifndef VMSIM_LIB_ZX_PORT_H
#define VMSIM_LIB_ZX_PORT_H

#include <lib/zx/handle.h>

namespace zx {

class port final : public object<port> {
public:
    static constexpr zx_obj_type_t TYPE = ZX_OBJ_TYPE_PORT;

    using object::object;

    static zx_status_t create(uint32_t options, port *result)
    {
        return zx_port_create(options, internal::out(result));
    }

    zx_status_t queue(const zx_port_packet_t *packet) const { return zx_port_queue(get(), packet); }

    zx_status_t wait(time deadline, zx_port_packet_t *packet) const
    {
        return zx_port_wait(get(), deadline.get(), packet);
    }

    zx_status_t cancel(const object_base &source, uint64_t key) const
    {
        return zx_port_cancel(get(), source.get(), key);
    }

    zx_status_t cancel_key(uint32_t options, uint64_t key) const
    {
        return zx_port_cancel_key(get(), options, key);
    }
};

using unowned_port = unowned<port>;

} // namespace zx

#endif
