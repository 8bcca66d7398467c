#include "handles/port.h"

#include "base/clock.h"
#include "handles/waiter.h"

/* Zircon's bound, which stops a sender that nobody listens to from using up the machine. */
enum { MAX_USER_PACKETS = 4096 };

struct user_packet {
    struct port_packet packet;
    struct port *port;
};

/* It watches its object until it is notified, and then waits in the port as a packet. */
struct subscription {
    struct signal_watch watch;
    struct port_packet packet;
    struct port *port; /* holds no reference: closing the port ends the subscription */
    struct link link;
    bool timestamp;
};

void packet_init(struct port_packet *packet, packet_done_fn *done)
{
    *packet = (struct port_packet){.done = done};
    list_init(&packet->link);
}

bool port_queue(struct port *port, struct port_packet *packet)
{
    assert(!packet_is_queued(packet));
    if (port->closed) {
        return false;
    }
    list_append(&port->packets, &packet->link);
    wake_first(&port->readers, VMSIM_OK);
    return true;
}

bool packet_withdraw(struct port_packet *packet)
{
    const bool was_queued = packet_is_queued(packet);
    list_remove(&packet->link);
    return was_queued;
}

static struct port_packet *take_oldest(struct port *port)
{
    struct port_packet *packet = CONTAINER_OF(port->packets.next, struct port_packet, link);
    list_remove(&packet->link);
    return packet;
}

bool port_read(struct port *port, vmsim_packet_t *contents)
{
    if (list_is_empty(&port->packets)) {
        return false;
    }
    struct port_packet *packet = take_oldest(port);
    *contents = packet->contents;
    packet->done(packet, true);
    return true;
}

static void free_user_packet(struct port_packet *packet, bool was_read)
{
    (void)was_read;
    struct user_packet *user = CONTAINER_OF(packet, struct user_packet, packet);
    user->port->user_packets--;
    pool_free(&user->port->object.core->pool, user, sizeof *user);
}

vmsim_status_t port_queue_user(struct port *port, const vmsim_packet_t *contents)
{
    assert(!port->closed);
    if (port->user_packets == MAX_USER_PACKETS) {
        return VMSIM_SHOULD_WAIT;
    }
    struct user_packet *user = pool_alloc(&port->object.core->pool, sizeof *user);
    if (!user) {
        return VMSIM_NO_MEMORY;
    }
    user->port = port;
    packet_init(&user->packet, free_user_packet);
    user->packet.contents = *contents;
    user->packet.contents.type = VMSIM_PACKET_USER;
    port->user_packets++;
    port_queue(port, &user->packet);
    return VMSIM_OK;
}

static void end_subscription(struct subscription *subscription)
{
    list_remove(&subscription->watch.link);
    packet_withdraw(&subscription->packet);
    list_remove(&subscription->link);
    pool_free(&subscription->port->object.core->pool, subscription, sizeof *subscription);
}

static void signal_packet_done(struct port_packet *packet, bool was_read)
{
    (void)was_read;
    end_subscription(CONTAINER_OF(packet, struct subscription, packet));
}

static void send_signal_packet(struct signal_watch *watch, vmsim_signals_t observed)
{
    struct subscription *subscription = CONTAINER_OF(watch, struct subscription, watch);
    if (observed & VMSIM_SIGNAL_HANDLE_CLOSED) {
        end_subscription(subscription);
        return;
    }
    subscription->packet.contents.signal = (vmsim_signal_packet_t){
        .trigger = watch->trigger,
        .observed = observed,
        .timestamp = subscription->timestamp ? (vmsim_time_t)clock_now_ns() : 0,
    };
    port_queue(subscription->port, &subscription->packet);
}

vmsim_status_t port_subscribe(struct port *port, struct object *object,
                              const struct subscription_terms *terms)
{
    assert(!port->closed);
    struct subscription *subscription = pool_alloc(&port->object.core->pool, sizeof *subscription);
    if (!subscription) {
        return VMSIM_NO_MEMORY;
    }
    *subscription = (struct subscription){
        .watch = {.handle = terms->handle, .trigger = terms->trigger, .notify = send_signal_packet},
        .port = port,
        .timestamp = terms->timestamp,
    };
    packet_init(&subscription->packet, signal_packet_done);
    subscription->packet.contents.key = terms->key;
    subscription->packet.contents.type = VMSIM_PACKET_SIGNAL;
    list_append(&port->subscriptions, &subscription->link);
    if (terms->edge) {
        signals_watch_edge(object, &subscription->watch);
    } else {
        signals_watch(object, &subscription->watch);
    }
    return VMSIM_OK;
}

static bool drop_user_packets(struct port *port, uint64_t key)
{
    bool found = false;
    for (struct link *link = port->packets.next; link != &port->packets;) {
        struct port_packet *packet = CONTAINER_OF(link, struct port_packet, link);
        link = link->next;
        if (packet->contents.type == VMSIM_PACKET_USER && packet->contents.key == key) {
            packet_withdraw(packet);
            packet->done(packet, false);
            found = true;
        }
    }
    return found;
}

bool port_cancel(struct port *port, const struct handle_id *handle, uint64_t key)
{
    bool found = !handle && drop_user_packets(port, key);
    for (struct link *link = port->subscriptions.next; link != &port->subscriptions;) {
        struct subscription *subscription = CONTAINER_OF(link, struct subscription, link);
        link = link->next;
        if (subscription->packet.contents.key == key &&
            (!handle || same_handle(subscription->watch.handle, *handle))) {
            end_subscription(subscription);
            found = true;
        }
    }
    return found;
}

static void close_port(struct object *object)
{
    struct port *port = as_port(object);
    port->closed = true;
    while (!list_is_empty(&port->packets)) {
        struct port_packet *packet = take_oldest(port);
        packet->done(packet, false);
    }
    while (!list_is_empty(&port->subscriptions)) {
        end_subscription(CONTAINER_OF(port->subscriptions.next, struct subscription, link));
    }
}

struct port *port_create(struct core *core)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_PORT, .size = sizeof(struct port), .last_handle_closed = close_port};
    struct port *port = object_create(core, &class);
    if (port) {
        list_init(&port->packets);
        list_init(&port->readers);
        list_init(&port->subscriptions);
    }
    return port;
}

static uint64_t count_packets(const struct port *port, vmsim_packet_type_t type)
{
    uint64_t count = 0;
    for (struct link *link = port->packets.next; link != &port->packets; link = link->next) {
        count += CONTAINER_OF(link, struct port_packet, link)->contents.type == type;
    }
    return count;
}

const char *port_check(const struct port *port)
{
    uint64_t notified = 0;
    for (struct link *link = port->subscriptions.next; link != &port->subscriptions;
         link = link->next) {
        const struct subscription *subscription = CONTAINER_OF(link, struct subscription, link);
        const bool is_queued = packet_is_queued(&subscription->packet);
        if (subscription->port != port || is_queued != list_is_empty(&subscription->watch.link)) {
            return "a subscription is not either watching its object or queued in its port";
        }
        notified += is_queued;
    }
    if (port->closed) {
        return "a port is closed though it has a handle";
    }
    if (count_packets(port, VMSIM_PACKET_USER) != port->user_packets ||
        count_packets(port, VMSIM_PACKET_SIGNAL) != notified) {
        return "a port miscounts its packets";
    }
    return NULL;
}
