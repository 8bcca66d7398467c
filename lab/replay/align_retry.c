#include "lab/replay/align_retry.h"

#include "lab/replay/change_block.h"
#include "lab/replay/place_block.h"

vmsim_status_t map_and_sample(const struct event_context *context, const struct event *event)
{
    const vmsim_status_t status = replay_map(context, event);
    if (status == VMSIM_OK) {
        replay_space_update_peaks(context->space, context->metrics);
    }
    return status;
}

vmsim_status_t map_larger_and_trim(const struct event_context *context, const struct event *event)
{
    struct event step = *event;
    step.trim.tries_exact_size = false;
    const vmsim_status_t status = map_and_sample(context, &step);
    step.kind = EVENT_TRIM;
    step.trim.sides = TRIM_HEAD | TRIM_TAIL;
    return status == VMSIM_OK ? replay_change(context, &step) : status;
}

vmsim_status_t replay_align_retry(const struct event_context *context, const struct event *event)
{
    struct event step = *event;
    step.extent.length = event->trim.keep;
    step.where.recorded = event->trim.first_try;
    step.trim = (struct trim){0};
    vmsim_status_t status = map_and_sample(context, &step);
    if (status != VMSIM_OK) {
        return status;
    }
    const struct block_location first = context->space->blocks[event->extent.block];
    if (first.size == 0 || is_aligned(first.base, event->trim.align)) {
        return VMSIM_OK;
    }
    step.kind = EVENT_UNMAP;
    status = replay_change(context, &step);
    return status == VMSIM_OK ? map_larger_and_trim(context, event) : status;
}
