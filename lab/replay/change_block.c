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

/* Where the event applies. Before a trim, that may take in the slack on `trim.sides`. */
static vmsim_range_t locate_with_slack(const struct replay_space *space, const struct event *event)
{
    vmsim_range_t range = replay_space_locate(space, &event->extent);
    if (event->trim.sides != 0 && !range_is_empty(range)) {
        const uint64_t start = range.start - space->blocks[event->extent.block].head;
        range.start = event->trim.sides & TRIM_HEAD ? start : range.start;
        range.end = event->trim.sides & TRIM_TAIL
                        ? start + replay_space_round(space, event->extent.length)
                        : range.end;
    }
    return range;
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

static vmsim_status_t change_range(struct replay_space *space, const struct event *event,
                                   vmsim_range_t range)
{
    const struct content *content = &event->content;
    if (event->kind == EVENT_PROTECT) {
        return replay_space_protect(
            space,
            event->denied ? mm_protected_before_refusal(&space->mm, range, content->prot) : range,
            content->prot);
    }
    if (event->kind == EVENT_ADVISE) {
        return replay_space_advise(
            space,
            event->denied ? mm_advised_before_refusal(&space->mm, range, content->advice) : range,
            content, event->failed && !event->denied);
    }
    assert(event->kind == EVENT_OVERLAY);
    return overlay(space, range, content);
}

/* Makes the change on the parts that were gathered before this event's own. */
static vmsim_status_t change_deferred(struct replay_space *space, const struct event *event,
                                      vmsim_range_t range)
{
    struct event earlier = *event;
    earlier.content.offset -= min_u64(event->content.offset, range_size(space->deferred));
    space->deferred = (vmsim_range_t){0, 0};
    return change_range(space, &earlier, range);
}

/*
 * A call that spans blocks comes as an event for each. Linux's result depends on seeing the range
 * whole, so the parts that are adjacent in this run are gathered, and changed together.
 */
static vmsim_status_t change_with_neighbours(struct replay_space *space, const struct event *event,
                                             vmsim_range_t range)
{
    const vmsim_range_t deferred = space->deferred;
    const bool adjoins = !range_is_empty(deferred) && deferred.end == range.start;
    if (adjoins) {
        range.start = deferred.start;
    } else if (!range_is_empty(deferred)) {
        const vmsim_status_t status = change_deferred(space, event, deferred);
        if (status != VMSIM_OK) {
            return status;
        }
    }
    if (event->has_more) {
        space->deferred = range;
        return VMSIM_OK;
    }
    return adjoins ? change_deferred(space, event, range) : change_range(space, event, range);
}

vmsim_status_t replay_change(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const vmsim_range_t range = locate_with_slack(space, event);
    *context->skipped |= event->extent.offset >= space->blocks[event->extent.block].size;
    switch (event->kind) {
    case EVENT_TRIM:
        return trim(space, event);
    case EVENT_UNMAP:
        return replay_space_unmap(space, range);
    default:
        return change_with_neighbours(space, event, range);
    }
}
