/* Events, signals, and the waits that block for them. Signals are the library's, bit for bit. */
#include "compat/zircon/shim.h"

#include <vmsim/wait.h>

zx_status_t zx_event_create(uint32_t options, zx_handle_t *out)
{
    zx_handle_t event;
    return options != 0 ? ZX_ERR_INVALID_ARGS
                        : give_handle(vmsim_event_create(self(), &event), &event, out);
}

zx_status_t zx_eventpair_create(uint32_t options, zx_handle_t *out0, zx_handle_t *out1)
{
    zx_handle_t ends[2];
    return options != 0 ? ZX_ERR_NOT_SUPPORTED
                        : give_handles(vmsim_event_pair_create(self(), &ends[0], &ends[1]), ends,
                                       out0, out1);
}

zx_status_t zx_object_signal(zx_handle_t handle, uint32_t clear_mask, uint32_t set_mask)
{
    return translate(vmsim_signal(self(), handle, clear_mask, set_mask));
}

/* Zircon takes an object of any type, and one without a peer merely lacks the right. */
zx_status_t zx_object_signal_peer(zx_handle_t handle, uint32_t clear_mask, uint32_t set_mask)
{
    const vmsim_status_t status = vmsim_signal_peer(self(), handle, clear_mask, set_mask);
    return status == VMSIM_WRONG_TYPE ? ZX_ERR_ACCESS_DENIED : translate(status);
}

static bool has_observed(vmsim_status_t status)
{
    return status == VMSIM_OK || status == VMSIM_TIMED_OUT || status == VMSIM_CANCELED;
}

zx_status_t zx_object_wait_one(zx_handle_t handle, zx_signals_t signals, zx_time_t deadline,
                               zx_signals_t *observed)
{
    vmsim_wait_item_t item = {.handle = handle, .trigger = signals};
    const vmsim_status_t status = vmsim_wait(self(), &item, 1, deadline);
    if (observed && has_observed(status) &&
        copy_checked(observed, &item.observed, sizeof *observed) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(status);
}

_Static_assert(sizeof(zx_wait_item_t) == sizeof(vmsim_wait_item_t) &&
                   offsetof(zx_wait_item_t, waitfor) == offsetof(vmsim_wait_item_t, trigger) &&
                   offsetof(zx_wait_item_t, pending) == offsetof(vmsim_wait_item_t, observed),
               "the two kinds of item are copied over each other");

zx_status_t zx_object_wait_many(zx_wait_item_t *items, size_t num_items, zx_time_t deadline)
{
    vmsim_wait_item_t copies[VMSIM_WAIT_MAX_ITEMS];
    if (num_items > COUNT_OF(copies)) {
        return ZX_ERR_OUT_OF_RANGE;
    }
    if (copy_checked(copies, items, num_items * sizeof *items) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    const vmsim_status_t status = vmsim_wait(self(), copies, num_items, deadline);
    if (has_observed(status) && copy_checked(items, copies, num_items * sizeof *items) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(status);
}

ALIAS(zx_event_create);
ALIAS(zx_eventpair_create);
ALIAS(zx_object_signal);
ALIAS(zx_object_signal_peer);
ALIAS(zx_object_wait_one);
ALIAS(zx_object_wait_many);
