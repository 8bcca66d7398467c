/*
 * Waiting for pagers. This is the one place where the engine's VMSIM_SHOULD_WAIT becomes a sleep.
 *
 * Call these under the machine's lock, and before anything else uses the engine. They release the
 * lock while they sleep, so afterwards only what the caller holds a reference to is still there.
 */
#ifndef SIM_PAGER_WAIT_H
#define SIM_PAGER_WAIT_H

#include "sim/machine.h"

struct page_wait;

/*
 * Sleeps until the need is answered. VMSIM_OK means only that another try is worth making.
 * `on_sleep` may be null.
 */
vmsim_status_t wait_for_pager(const vmsim_process_t *process, vmsim_sleep_fn *on_sleep,
                              void *context);

/*
 * Waits if `status` calls for that, and returns whether to try again. If the wait fails, `status`
 * gets the reason.
 *
 *     do {
 *         status = ...;
 *     } while (retry_after_pager(process, &status));
 */
static inline bool retry_after_pager(const vmsim_process_t *process, vmsim_status_t *status)
{
    if (*status != VMSIM_SHOULD_WAIT) {
        return false;
    }
    *status = wait_for_pager(process, NULL, NULL);
    return *status == VMSIM_OK;
}

/*
 * For a read, which goes on as soon as its next page has come and keeps its place in the request
 * meanwhile. `kept` starts as null, and must be passed to stop_waiting in the end.
 */
vmsim_status_t wait_for_next_page(const vmsim_process_t *process, struct page_wait **kept);
void stop_waiting(struct page_wait *kept);

/* These work through a range of an object that the caller holds, and wait as often as they must. */
vmsim_status_t operate_and_wait(const vmsim_process_t *process, struct vmo *vmo,
                                vmsim_range_op_t op, uint64_t offset, uint64_t size);
vmsim_status_t pin_and_wait(const vmsim_process_t *process, struct vmo *vmo, uint64_t offset,
                            uint64_t size, bool for_writing);

#endif
