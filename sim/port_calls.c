/* The public calls on ports. */
#include "handles/port.h"
#include "sim/sleep.h"

#include <vmsim/wait.h>

#define PORT_RIGHTS ((BASIC_RIGHTS & ~VMSIM_RIGHT_WAIT) | VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE)

static vmsim_status_t enter_port(vmsim_process_t *process, vmsim_handle_t handle,
                                 vmsim_rights_t needed, struct port **port)
{
    struct capability found;
    const vmsim_status_t status = enter_object(process, handle, VMSIM_OBJECT_PORT, needed, &found);
    if (status == VMSIM_OK) {
        *port = as_port(found.object);
    }
    return status;
}

vmsim_status_t vmsim_port_create(vmsim_process_t *process, vmsim_handle_t *port)
{
    if (!port) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(process);
    if (status == VMSIM_OK) {
        struct port *created = port_create(&process->machine->core);
        status = created ? open_new_object(process, &created->object, PORT_RIGHTS, &handle)
                         : VMSIM_NO_MEMORY;
    }
    return leave_with_handle(process, status, handle, port);
}

vmsim_status_t vmsim_port_queue(vmsim_process_t *process, vmsim_handle_t port,
                                const vmsim_packet_t *packet)
{
    if (!packet) {
        return VMSIM_INVALID_ARGS;
    }
    const vmsim_packet_t copy = *packet;
    struct port *found;
    const vmsim_status_t status = enter_port(process, port, VMSIM_RIGHT_WRITE, &found);
    return leave(process, status == VMSIM_OK ? port_queue_user(found, &copy) : status);
}

/* The packet that woke a reader may be withdrawn, or taken by another, before it has the lock. */
static vmsim_status_t await_packet(const vmsim_process_t *process, struct port *port,
                                   vmsim_time_t deadline, vmsim_packet_t *packet)
{
    vmsim_status_t status = VMSIM_OK;
    while (status == VMSIM_OK && !port_read(port, packet)) {
        struct waiter reader;
        waiter_init(&reader);
        list_append(&port->readers, &reader.link);
        status = machine_sleep(process, &reader, deadline);
    }
    return status;
}

vmsim_status_t vmsim_port_wait(vmsim_process_t *process, vmsim_handle_t port, vmsim_time_t deadline,
                               vmsim_packet_t *packet)
{
    if (!packet) {
        return VMSIM_INVALID_ARGS;
    }
    struct port *found;
    vmsim_status_t status = enter_port(process, port, VMSIM_RIGHT_READ, &found);
    if (status != VMSIM_OK) {
        return leave(process, status);
    }
    /* The last handles to both may be closed during the wait. */
    vmsim_machine_t *machine = process->machine;
    vmsim_packet_t received;
    object_retain(&found->object);
    object_retain(&process->object);
    status = await_packet(process, found, deadline, &received);
    object_release(&found->object);
    object_release(&process->object);
    machine_unlock(machine);
    if (status == VMSIM_OK) {
        *packet = received;
    }
    return status;
}

vmsim_status_t vmsim_port_subscribe(vmsim_process_t *process, vmsim_handle_t port,
                                    vmsim_handle_t object, uint64_t key, vmsim_signals_t trigger,
                                    uint32_t flags)
{
    if (flags & ~(VMSIM_SUBSCRIBE_TIMESTAMP | VMSIM_SUBSCRIBE_EDGE)) {
        return VMSIM_INVALID_ARGS;
    }
    struct port *found;
    struct capability source;
    vmsim_status_t status = enter_port(process, port, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        status =
            handle_lookup(&process->handles, object, VMSIM_OBJECT_ANY, VMSIM_RIGHT_WAIT, &source);
    }
    if (status == VMSIM_OK) {
        const struct subscription_terms terms = {
            .handle = {&process->handles, object},
            .key = key,
            .trigger = trigger,
            .edge = (flags & VMSIM_SUBSCRIBE_EDGE) != 0,
            .timestamp = (flags & VMSIM_SUBSCRIBE_TIMESTAMP) != 0,
        };
        status = port_subscribe(found, source.object, &terms);
    }
    return leave(process, status);
}

vmsim_status_t vmsim_port_cancel(vmsim_process_t *process, vmsim_handle_t port,
                                 vmsim_handle_t object, uint64_t key)
{
    const bool any_handle = object == VMSIM_HANDLE_INVALID;
    struct port *found;
    struct capability source;
    vmsim_status_t status = enter_port(process, port, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK && !any_handle) {
        status =
            handle_lookup(&process->handles, object, VMSIM_OBJECT_ANY, VMSIM_RIGHT_WAIT, &source);
    }
    if (status == VMSIM_OK) {
        const struct handle_id handle = {&process->handles, object};
        status = port_cancel(found, any_handle ? NULL : &handle, key) ? VMSIM_OK : VMSIM_NOT_FOUND;
    }
    return leave(process, status);
}
