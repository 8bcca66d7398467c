/* Ports, and the waits that report to them. */
#include "compat/zircon/shim.h"

#include <string.h>
#include <vmsim/wait.h>

#define TIMESTAMPS (ZX_WAIT_ASYNC_TIMESTAMP | ZX_WAIT_ASYNC_BOOT_TIMESTAMP)

/* There are no interrupts, so the one option changes nothing. */
zx_status_t zx_port_create(uint32_t options, zx_handle_t *out)
{
    zx_handle_t port;
    return options & ~ZX_PORT_BIND_TO_INTERRUPT
               ? ZX_ERR_INVALID_ARGS
               : give_handle(vmsim_port_create(self(), &port), &port, out);
}

zx_status_t zx_port_queue(zx_handle_t handle, const zx_port_packet_t *packet)
{
    zx_port_packet_t copy;
    zx_status_t status = require(handle, VMSIM_OBJECT_PORT, ZX_RIGHT_WRITE, NULL);
    if (status != ZX_OK || (status = copy_checked(&copy, packet, sizeof copy)) != ZX_OK) {
        return status;
    }
    vmsim_packet_t sent = {.key = copy.key, .user_status = copy.status};
    memcpy(sent.user, copy.user.u64, sizeof sent.user);
    return translate(vmsim_port_queue(self(), handle, &sent));
}

static zx_port_packet_t zircon_packet(const vmsim_packet_t *packet)
{
    zx_port_packet_t result = {.key = packet->key, .status = packet->user_status};
    switch (packet->type) {
    case VMSIM_PACKET_USER:
        result.type = ZX_PKT_TYPE_USER;
        memcpy(result.user.u64, packet->user, sizeof result.user);
        break;
    case VMSIM_PACKET_SIGNAL:
        result.type = ZX_PKT_TYPE_SIGNAL_ONE;
        result.signal = (zx_packet_signal_t){.trigger = packet->signal.trigger,
                                             .observed = packet->signal.observed,
                                             .count = 1,
                                             .timestamp = packet->signal.timestamp};
        break;
    case VMSIM_PACKET_PAGE_REQUEST:
        result.type = ZX_PKT_TYPE_PAGE_REQUEST;
        result.page_request =
            (zx_packet_page_request_t){.command = (uint16_t)packet->page_request.command,
                                       .offset = packet->page_request.offset,
                                       .length = packet->page_request.size};
        break;
    }
    return result;
}

zx_status_t zx_port_wait(zx_handle_t handle, zx_time_t deadline, zx_port_packet_t *packet)
{
    vmsim_packet_t received;
    const vmsim_status_t status = vmsim_port_wait(self(), handle, deadline, &received);
    if (status != VMSIM_OK) {
        return translate(status);
    }
    const zx_port_packet_t result = zircon_packet(&received);
    return copy_checked(packet, &result, sizeof result);
}

/* The machine is never suspended, so its boot time is its monotonic time. */
zx_status_t zx_object_wait_async(zx_handle_t handle, zx_handle_t port, uint64_t key,
                                 zx_signals_t signals, uint32_t options)
{
    if ((options & ~(TIMESTAMPS | ZX_WAIT_ASYNC_EDGE)) || (options & TIMESTAMPS) == TIMESTAMPS) {
        return ZX_ERR_INVALID_ARGS;
    }
    const uint32_t flags = (options & TIMESTAMPS ? VMSIM_SUBSCRIBE_TIMESTAMP : 0) |
                           (options & ZX_WAIT_ASYNC_EDGE ? VMSIM_SUBSCRIBE_EDGE : 0);
    return translate(vmsim_port_subscribe(self(), port, handle, key, signals, flags));
}

/* The source is checked here, since the library would take the invalid handle to mean any. */
zx_status_t zx_port_cancel(zx_handle_t handle, zx_handle_t source, uint64_t key)
{
    const zx_status_t status = require(handle, VMSIM_OBJECT_PORT, ZX_RIGHT_WRITE, NULL);
    if (status != ZX_OK) {
        return status;
    }
    return source == ZX_HANDLE_INVALID ? ZX_ERR_BAD_HANDLE
                                       : translate(vmsim_port_cancel(self(), handle, source, key));
}

zx_status_t zx_port_cancel_key(zx_handle_t handle, uint32_t options, uint64_t key)
{
    return options != 0 ? ZX_ERR_INVALID_ARGS
                        : translate(vmsim_port_cancel(self(), handle, VMSIM_HANDLE_INVALID, key));
}

ALIAS(zx_port_create);
ALIAS(zx_port_queue);
ALIAS(zx_port_wait);
ALIAS(zx_object_wait_async);
ALIAS(zx_port_cancel);
ALIAS(zx_port_cancel_key);
