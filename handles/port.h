/*
 * Ports: queues of packets, which threads read in the order of their arrival.
 *
 * A packet belongs to its sender, so queueing one allocates nothing and cannot fail. A port closes
 * with its last handle, though senders may still hold references. It loses every packet from then
 * on, and its readers sleep until their deadlines.
 */
#ifndef HANDLES_PORT_H
#define HANDLES_PORT_H

#include "handles/signals.h"

struct port {
    struct object object;
    struct link packets;
    struct link readers; /* a queue of waiters. Each packet wakes one, which then tries to read */
    struct link subscriptions; /* whose packets have not been read */
    uint32_t user_packets;
    bool closed;
};

struct port_packet;

/*
 * Gives a packet back to its sender, after it has been read or else lost with the port. The sender
 * may free it or queue it again, and may drop its reference to the port.
 */
typedef void packet_done_fn(struct port_packet *packet, bool was_read);

struct port_packet {
    struct link link;
    packet_done_fn *done;
    vmsim_packet_t contents;
};

static inline struct port *as_port(struct object *object)
{
    return CONTAINER_OF(object, struct port, object);
}

/* Null if memory is short. */
struct port *port_create(struct core *core);

/* Zeroes the contents. */
void packet_init(struct port_packet *packet, packet_done_fn *done);

static inline bool packet_is_queued(const struct port_packet *packet)
{
    return !list_is_empty(&packet->link);
}

/* The packet must not be queued. If the port is closed: false, and `done` is not called. */
bool port_queue(struct port *port, struct port_packet *packet);

/* Takes a packet back if it is still queued, without calling `done`. Returns whether it was. */
bool packet_withdraw(struct port_packet *packet);

/* Takes the oldest packet. False if there is none. The caller must hold a reference to the port. */
bool port_read(struct port *port, vmsim_packet_t *contents);

/* Queues a copy, as a user packet. VMSIM_SHOULD_WAIT if the port holds too many of those. */
vmsim_status_t port_queue_user(struct port *port, const vmsim_packet_t *contents);

/* A request for one packet, when an object asserts one of some signals. */
struct subscription_terms {
    struct handle_id handle; /* to the object */
    uint64_t key;
    vmsim_signals_t trigger;
    bool edge;
    bool timestamp;
};

vmsim_status_t port_subscribe(struct port *port, struct object *object,
                              const struct subscription_terms *terms);

/*
 * Ends the subscriptions that were made with this key through this handle, and withdraws their
 * packets. A null handle stands for any, and for user packets too. Returns whether it found any.
 */
bool port_cancel(struct port *port, const struct handle_id *handle, uint64_t key);

/* For a port that has a handle. Null if its packets and subscriptions agree; else what is wrong. */
const char *port_check(const struct port *port);

#endif
