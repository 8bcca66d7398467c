/*
 * libvmsim's signals, events and ports: how one thread waits for another.
 *
 * The rules at the top of <vmsim/vmsim.h> hold here too. A waiting thread holds no lock. A deadline
 * is a time, not a duration, and one that has passed makes a wait into a poll. A host signal does
 * not end a wait, and its handler must not jump out of one.
 */
#ifndef VMSIM_WAIT_H
#define VMSIM_WAIT_H

#include <vmsim/vmsim.h>

#ifdef __cplusplus
extern "C" {
#endif

VMSIM_API vmsim_time_t vmsim_now(void);

/* Signals. VM objects, processes, the job, events and event pairs have them. */

VMSIM_API vmsim_status_t vmsim_event_create(vmsim_process_t *process, vmsim_handle_t *event);

/* When the last handle to one end is closed, the other asserts VMSIM_SIGNAL_PEER_CLOSED. */
VMSIM_API vmsim_status_t vmsim_event_pair_create(vmsim_process_t *process, vmsim_handle_t *first,
                                                 vmsim_handle_t *second);

/*
 * Needs SIGNAL. Clears, and then sets. Callers may change the user signals, and on an event or an
 * event pair also VMSIM_SIGNAL_SIGNALED.
 */
VMSIM_API vmsim_status_t vmsim_signal(vmsim_process_t *process, vmsim_handle_t object,
                                      vmsim_signals_t clear, vmsim_signals_t set);

/* Needs SIGNAL_PEER. The same for the other end of an event pair, or VMSIM_PEER_CLOSED. */
VMSIM_API vmsim_status_t vmsim_signal_peer(vmsim_process_t *process, vmsim_handle_t pair,
                                           vmsim_signals_t clear, vmsim_signals_t set);

#define VMSIM_WAIT_MAX_ITEMS 64

typedef struct vmsim_wait_item {
    vmsim_handle_t handle;
    vmsim_signals_t trigger;
    vmsim_signals_t observed; /* receives all that the object asserted */
} vmsim_wait_item_t;

/*
 * Each handle needs WAIT. Waits until any item's object asserts any signal of its trigger. If one
 * of the handles is closed meanwhile, the result is VMSIM_CANCELED, and that item has
 * VMSIM_SIGNAL_HANDLE_CLOSED. `observed` is filled then too, and after VMSIM_TIMED_OUT. Too many
 * items are VMSIM_OUT_OF_RANGE.
 */
VMSIM_API vmsim_status_t vmsim_wait(vmsim_process_t *process, vmsim_wait_item_t *items,
                                    size_t count, vmsim_time_t deadline);

/* Ports: queues of packets, which come from callers, from signals and from pagers' objects. */

VMSIM_API vmsim_status_t vmsim_port_create(vmsim_process_t *process, vmsim_handle_t *port);

/* Needs WRITE. Queues a copy as a user packet, or gives VMSIM_SHOULD_WAIT if 4096 are unread. */
VMSIM_API vmsim_status_t vmsim_port_queue(vmsim_process_t *process, vmsim_handle_t port,
                                          const vmsim_packet_t *packet);

/* Needs READ. Takes the oldest packet. Closing the port does not end the wait. */
VMSIM_API vmsim_status_t vmsim_port_wait(vmsim_process_t *process, vmsim_handle_t port,
                                         vmsim_time_t deadline, vmsim_packet_t *packet);

#define VMSIM_SUBSCRIBE_TIMESTAMP (1u << 0)
#define VMSIM_SUBSCRIBE_EDGE (1u << 1) /* a signal that is asserted already does not count */

/*
 * Needs WRITE on the port, and WAIT on the object. Asks for one packet, when the object asserts any
 * signal of `trigger`. Closing the object's handle ends the request, but leaves a packet that is
 * queued.
 */
VMSIM_API vmsim_status_t vmsim_port_subscribe(vmsim_process_t *process, vmsim_handle_t port,
                                              vmsim_handle_t object, uint64_t key,
                                              vmsim_signals_t trigger, uint32_t flags);

/*
 * Needs the same rights. Ends the requests that were made with this key through this handle, and
 * removes their packets. VMSIM_HANDLE_INVALID stands for any handle, and for user packets too.
 * VMSIM_NOT_FOUND if there was nothing to cancel.
 */
VMSIM_API vmsim_status_t vmsim_port_cancel(vmsim_process_t *process, vmsim_handle_t port,
                                           vmsim_handle_t object, uint64_t key);

#ifdef __cplusplus
}
#endif

#endif
