/* The one way in which a thread waits inside a machine. */
#ifndef SIM_SLEEP_H
#define SIM_SLEEP_H

#include "handles/waiter.h"
#include "sim/machine.h"

/*
 * Releases the machine's lock, sleeps until the waiter is woken or the deadline has passed, and
 * takes the lock again. Returns the waker's status, VMSIM_TIMED_OUT, or VMSIM_CANCELED if the
 * process has ended. In each case the waiter has left its queue. It allocates nothing, and may be
 * called from the handler of a host fault.
 *
 * Other threads may free anything meanwhile that the caller holds no reference to, even the
 * process.
 */
vmsim_status_t machine_sleep(const vmsim_process_t *process, struct waiter *waiter,
                             vmsim_time_t deadline);

/* For the end of a process. */
void machine_cancel_sleepers(const vmsim_process_t *process);

/* For the child of a host fork, which has none of the sleeping threads and will reuse their stacks.
 */
void machine_abandon_sleepers(vmsim_machine_t *machine);

#endif
