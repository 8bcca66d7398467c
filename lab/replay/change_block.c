#include "lab/replay/change_block.h"

#include <assert.h>

/*
 * Unmaps the ends of a block that was mapped too large, so that its aligned part remains.
 *
 *     base - head      base             base + size
 *          [   head    |  aligned part  |   tail    ]      all of it: the event's length
 */
static vmsim_status_t trim(struct replay_space *space, const struct event *event)
{
    const struct block_location location = space->blocks[event->extent.block];
    const uint64_t start = location.base - location.head;
    vmsim_status_t status = VMSIM_OK;
    if (event->trim.sides & TRIM_HEAD) {
        status = replay_space_unmap(space, (vmsim_range_t){start, location.base});
    }
    if (status == VMSIM_OK && (event->trim.sides & TRIM_TAIL) && location.size != 0) {
        status = replay_space_unmap(
            space, (vmsim_range_t){location.base + location.size,
                                   start + replay_space_round(space, event->extent.length)});
    }
    return status;
}

static vmsim_status_t overlay(struct replay_space *space, vmsim_range_t range,
                              const struct content *content)
{
    struct backing backing;
    vmsim_status_t status = replay_space_backing(space, content, &backing);
    if (status == VMSIM_OK) {
        status = replay_space_overlay(space, range, &backing);
        backing_release(&backing);
    }
    return status;
}

vmsim_status_t replay_change(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const vmsim_range_t range = replay_space_locate(space, &event->extent);
    *context->skipped |= event->extent.offset >= space->blocks[event->extent.block].size;
    switch (event->kind) {
    case EVENT_OVERLAY:
        return overlay(space, range, &event->content);
    case EVENT_PROTECT:
        return replay_space_protect(space, range, event->content.prot);
    case EVENT_ADVISE:
        return replay_space_discard(space, range);
    case EVENT_TRIM:
        return trim(space, event);
    default:
        assert(event->kind == EVENT_UNMAP);
        return replay_space_unmap(space, range);
    }
}
