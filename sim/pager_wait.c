#include "sim/pager_wait.h"

#include "sim/sleep.h"
#include "vmo/request.h"

#include <vmsim/wait.h>

static vmsim_status_t sleep_on(vmsim_machine_t *machine, struct page_wait *wait)
{
    const uint64_t deadline = saturating_add((uint64_t)vmsim_now(), machine->pager_timeout);
    return machine_sleep(machine, &wait->waiter,
                         (vmsim_time_t)min_u64(deadline, VMSIM_TIME_INFINITE));
}

/* Takes up the need. `kept` is null before a call's first wait. */
static vmsim_status_t begin_wait(vmsim_machine_t *machine, struct page_wait **kept,
                                 bool wakes_early)
{
    if (!*kept) {
        *kept = page_wait_create(&machine->core, wakes_early);
    }
    return *kept ? page_wait_begin(*kept) : VMSIM_NO_MEMORY;
}

vmsim_status_t wait_for_pager(vmsim_machine_t *machine, vmsim_sleep_fn *on_sleep, void *context)
{
    struct page_wait *wait = NULL;
    vmsim_status_t status = begin_wait(machine, &wait, false);
    if (status == VMSIM_OK) {
        wait->waiter.on_sleep = on_sleep;
        wait->waiter.sleep_context = context;
        status = sleep_on(machine, wait);
    }
    stop_waiting(wait);
    return status;
}

vmsim_status_t wait_for_next_page(vmsim_machine_t *machine, struct page_wait **kept)
{
    const vmsim_status_t status = begin_wait(machine, kept, true);
    return status == VMSIM_OK ? sleep_on(machine, *kept) : status;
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
static vmsim_status_t advance_and_wait(vmsim_machine_t *machine, const struct vmo *vmo,
                                       vmsim_range_t *rest, struct page_wait **kept)
{
    rest->start += vmo_progress(vmo, rest->start);
    const vmsim_status_t status = begin_wait(machine, kept, false);
    return status == VMSIM_OK ? sleep_on(machine, *kept) : status;
}

vmsim_status_t operate_and_wait(vmsim_machine_t *machine, struct vmo *vmo, vmsim_range_op_t op,
                                uint64_t offset, uint64_t size)
{
    const uint64_t page_size = core_page_size(&machine->core);
    struct page_wait *wait = NULL;
    vmsim_status_t status = vmo_operate(vmo, op, offset, size);
    for (vmsim_range_t rest = {offset, offset + size}; status == VMSIM_SHOULD_WAIT;) {
        status = advance_and_wait(machine, vmo, &rest, &wait);
        if (op == VMSIM_OP_ALWAYS_NEED && status != VMSIM_OK && status != VMSIM_NO_MEMORY) {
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

vmsim_status_t pin_and_wait(vmsim_machine_t *machine, struct vmo *vmo, uint64_t offset,
                            uint64_t size, bool for_writing)
{
    vmo_range_op *const pin = for_writing ? vmo_pin : vmo_pin_for_reading;
    vmsim_range_t rest = {offset, offset + size};
    struct page_wait *wait = NULL;
    vmsim_status_t status = pin(vmo, offset, size);
    while (status == VMSIM_SHOULD_WAIT) {
        status = advance_and_wait(machine, vmo, &rest, &wait);
        status = status == VMSIM_OK ? pin(vmo, rest.start, range_size(rest)) : status;
    }
    stop_waiting(wait);
    if (status != VMSIM_OK && rest.start > offset) {
        vmo_unpin(vmo, offset, rest.start - offset);
    }
    return status;
}
