#include "lab/replay/change_block.h"

#include "lab/replay/remap_block.h"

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

static vmsim_status_t change_all(struct replay_space *space, const struct event *event,
                                 vmsim_range_t range)
{
    replay_space_tell(space, SAW_CHANGING, range);
    if (event->kind == EVENT_PROTECT) {
        return replay_space_protect(space, range, event->content.prot);
    }
    if (event->kind == EVENT_ADVISE) {
        if (event->content.flags & CONTENT_WHOLE_HUGE_PAGES) {
            const uint64_t huge = arch_rules_for(space->vm->core->arch)->huge_page_size;
            range = (vmsim_range_t){align_up(range.start, huge), align_down(range.end, huge)};
        }
        return replay_space_advise(space, range, &event->content, event->failed && !event->denied);
    }
    assert(event->kind == EVENT_OVERLAY);
    return overlay(space, range, &event->content);
}

/*
 * A call that was denied has changed what lies before the mapping that refused it. If none refuses,
 * up to its last range, then it failed before it began.
 */
static vmsim_status_t change_until_denied(struct replay_space *space, const struct event *event,
                                          vmsim_range_t range, bool is_last)
{
    vmsim_range_t refused;
    if (space->call.is_stopped) {
        return VMSIM_OK;
    }
    space->call.is_stopped =
        event->kind == EVENT_PROTECT
            ? mm_refuses_protect(&space->mm, range, event->content.prot, &refused)
            : mm_refuses_advice(&space->mm, range, event->content.advice, &refused);
    if (!space->call.is_stopped) {
        return is_last ? VMSIM_OK : change_all(space, event, range);
    }
    const vmsim_status_t status =
        change_all(space, event, (vmsim_range_t){range.start, refused.start});
    return status == VMSIM_OK ? mm_split_refused(&space->mm, refused) : status;
}

static vmsim_status_t change_range(struct replay_space *space, const struct event *event,
                                   vmsim_range_t range, bool is_last)
{
    return event->denied ? change_until_denied(space, event, range, is_last)
                         : change_all(space, event, range);
}

/* Makes the change on a range that starts with the parts gathered before this event's own. */
static vmsim_status_t change_deferred(struct replay_space *space, const struct event *event,
                                      vmsim_range_t range, bool is_last)
{
    struct event earlier = *event;
    earlier.content.offset -= min_u64(event->content.offset, range_size(space->call.deferred));
    space->call.deferred = (vmsim_range_t){0, 0};
    return change_range(space, &earlier, range, is_last);
}

/*
 * A call that spans blocks comes as an event for each. Linux's result depends on seeing the range
 * whole, so the parts that are adjacent in this run are gathered, and changed together.
 */
static vmsim_status_t change_with_neighbours(struct replay_space *space, const struct event *event,
                                             vmsim_range_t range)
{
    const vmsim_range_t deferred = space->call.deferred;
    const bool adjoins = !range_is_empty(deferred) && deferred.end == range.start;
    if (adjoins) {
        range.start = deferred.start;
    } else if (!range_is_empty(deferred)) {
        const vmsim_status_t status = change_deferred(space, event, deferred, false);
        if (status != VMSIM_OK) {
            return status;
        }
    }
    if (event->has_more) {
        space->call.deferred = range;
        return VMSIM_OK;
    }
    return adjoins ? change_deferred(space, event, range, true)
                   : change_range(space, event, range, true);
}

static vmsim_status_t unmap(struct replay_space *space, const struct event *event,
                            vmsim_range_t range)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    if (event->denied) {
        range.end = range.start + replay_space_round(space, event->extent.length);
        return mm_unmap_denied(&space->mm, range);
    }
    return event->awaits_move ? await_move(space, range) : replay_space_unmap(space, range);
}

vmsim_status_t replay_change(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const vmsim_range_t range = locate_with_slack(space, event);
    const struct block_location location = space->blocks[event->extent.block];
    if (location.unneeded && (location.size == 0 || event->kind == EVENT_TRIM)) {
        return VMSIM_OK;
    }
    *context->skipped |= event->extent.offset >= location.size;
    switch (event->kind) {
    case EVENT_TRIM:
        return trim(space, event);
    case EVENT_UNMAP:
        return unmap(space, event, range);
    default:
        return change_with_neighbours(space, event, range);
    }
}
