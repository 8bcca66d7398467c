#include "sim/pager_wait.h"

#include "sim/sleep.h"
#include "vmo/request.h"

#include <vmsim/wait.h>

static vmsim_status_t sleep_on(const vmsim_process_t *process, struct page_wait *wait)
{
    const uint64_t deadline =
        saturating_add((uint64_t)vmsim_now(), process->machine->pager_timeout);
    return machine_sleep(process, &wait->waiter,
                         (vmsim_time_t)min_u64(deadline, VMSIM_TIME_INFINITE));
}

/* Takes up the need. `kept` is null before a call's first wait. */
static vmsim_status_t begin_wait(const vmsim_process_t *process, struct page_wait **kept,
                                 bool wakes_early)
{
    if (!*kept) {
        *kept = page_wait_create(&process->machine->core, wakes_early);
    }
    return *kept ? page_wait_begin(*kept) : VMSIM_NO_MEMORY;
}

vmsim_status_t wait_for_pager(const vmsim_process_t *process, vmsim_sleep_fn *on_sleep,
                              void *context)
{
    struct page_wait *wait = NULL;
    vmsim_status_t status = begin_wait(process, &wait, false);
    if (status == VMSIM_OK) {
        wait->waiter.on_sleep = on_sleep;
        wait->waiter.sleep_context = context;
        status = sleep_on(process, wait);
    }
    stop_waiting(wait);
    return status;
}

vmsim_status_t wait_for_next_page(const vmsim_process_t *process, struct page_wait **kept)
{
    const vmsim_status_t status = begin_wait(process, kept, true);
    return status == VMSIM_OK ? sleep_on(process, *kept) : status;
}

void stop_waiting(struct page_wait *kept)
{
    if (kept) {
        page_wait_destroy(kept);
    }
}

/*
 * An operation goes on from the page that it waited for, and not from its start. So it ends even if
 * its range does not fit in memory.
 */
static vmsim_status_t advance_and_wait(const vmsim_process_t *process, const struct vmo *vmo,
                                       vmsim_range_t *rest, struct page_wait **kept)
{
    rest->start += vmo_progress(vmo, rest->start);
    const vmsim_status_t status = begin_wait(process, kept, false);
    return status == VMSIM_OK ? sleep_on(process, *kept) : status;
}

vmsim_status_t operate_and_wait(const vmsim_process_t *process, struct vmo *vmo,
                                vmsim_range_op_t op, uint64_t offset, uint64_t size)
{
    const uint64_t page_size = core_page_size(&process->machine->core);
    struct page_wait *wait = NULL;
    vmsim_status_t status = vmo_operate(vmo, op, offset, size);
    for (vmsim_range_t rest = {offset, offset + size}; status == VMSIM_SHOULD_WAIT;) {
        status = advance_and_wait(process, vmo, &rest, &wait);
        if (op == VMSIM_OP_ALWAYS_NEED && status != VMSIM_OK && status != VMSIM_NO_MEMORY &&
            status != VMSIM_CANCELED) {
            /* A hint passes over a page that it cannot get. */
            rest.start = align_down(rest.start, page_size) + page_size;
            status = VMSIM_OK;
        }
        if (op == VMSIM_OP_ALWAYS_NEED || op == VMSIM_OP_COMMIT) {
            /* These two succeed even if the object has shrunk meanwhile. */
            rest.end = min_u64(rest.end, vmo_size(vmo));
        }
        if (status == VMSIM_OK && !range_is_empty(rest)) {
            status = vmo_operate(vmo, op, rest.start, range_size(rest));
        }
    }
    stop_waiting(wait);
    return status;
}

static vmsim_status_t dirty_and_wait(const vmsim_process_t *process, struct vmo *vmo,
                                     uint64_t offset, uint64_t size)
{
    vmsim_status_t status;
    do {
        status = vmo_mark_dirty(vmo, offset, size);
    } while (retry_after_pager(process, &status));
    return status;
}

/* Pages are pinned before they are made dirty, so that none goes while the server considers it. */
vmsim_status_t pin_and_wait(const vmsim_process_t *process, struct vmo *vmo, uint64_t offset,
                            uint64_t size, bool for_writing)
{
    uint64_t pinned = 0;
    vmsim_status_t status;
    do {
        const uint64_t start = offset + pinned;
        status = vmo_pin(vmo, start, size - pinned);
        if (status == VMSIM_OK || status == VMSIM_SHOULD_WAIT) {
            pinned = status == VMSIM_OK ? size : pinned + vmo_progress(vmo, start);
        }
        if (for_writing && offset + pinned > start) {
            status = dirty_and_wait(process, vmo, start, offset + pinned - start);
        } else if (status == VMSIM_SHOULD_WAIT) {
            status = wait_for_pager(process, NULL, NULL);
        }
    } while (status == VMSIM_OK && pinned < size);
    if (status != VMSIM_OK && pinned > 0) {
        vmo_unpin(vmo, offset, pinned);
    }
    return status;
}
