#include "lab/replay/align_retry.h"

#include "lab/replay/change_block.h"
#include "lab/replay/place_block.h"

/* Each step was a call of its own, so the state after it counts towards the peaks. */
static vmsim_status_t map_and_sample(const struct event_context *context, const struct event *event)
{
    const vmsim_status_t status = replay_map(context, event);
    if (status == VMSIM_OK) {
        space_stats_update_peaks(&context->space->stats, context->metrics);
    }
    return status;
}

static vmsim_status_t map_larger_and_trim(const struct event_context *context,
                                          const struct event *event)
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

static struct address_request same_caller(const struct address_request *where,
                                          enum address_rule kind)
{
    return (struct address_request){.kind = kind, .task = where->task, .tag = where->tag};
}

/* Asks for the place above the last arena, and leaves the block with size 0 if that is no use. */
static vmsim_status_t try_next_arena(const struct event_context *context, struct event step,
                                     uint64_t size)
{
    struct replay_space *space = context->space;
    const uint64_t address = space->next_arena;
    const uint32_t block = step.extent.block;
    space->next_arena = 0;
    const bool is_known = address != 0 && vmar_find_mapping(space->vm->root, address - 1);
    /* The block is its own anchor, so that it counts as placed by the policy. */
    vmsim_status_t status = replay_space_set_block(
        space, block,
        (struct block_location){.base = address, .size = is_known ? size : 0, .placed = true});
    if (status != VMSIM_OK || !is_known) {
        return status;
    }
    step.extent.length = size;
    step.where = same_caller(&step.where, ADDRESS_NEAR);
    step.where.anchor = block;
    step.trim = (struct trim){0};
    status = map_and_sample(context, &step);
    if (status != VMSIM_OK || is_aligned(space->blocks[block].base, size)) {
        return status;
    }
    status = replay_space_unmap(space, location_range(space->blocks[block]));
    space->blocks[block].size = 0;
    return status;
}

static vmsim_status_t map_double_arena(const struct event_context *context,
                                       const struct event *event, uint64_t size)
{
    struct event step = *event;
    step.extent.length = 2 * size;
    step.where = same_caller(&event->where, ADDRESS_ANYWHERE);
    step.trim = (struct trim){.align = size, .keep = size};
    /* If the recording made this try too, its own cuts follow. */
    const vmsim_status_t status =
        event->trim.align != 0 ? replay_map(context, &step) : map_larger_and_trim(context, &step);
    if (status == VMSIM_OK) {
        const struct block_location arena = context->space->blocks[event->extent.block];
        context->space->next_arena = arena.size != 0 && arena.head == 0 ? arena.base + size : 0;
    }
    return status;
}

vmsim_status_t replay_arena(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const uint32_t block = event->extent.block;
    const uint64_t size = event->trim.align != 0 ? event->trim.keep : event->extent.length;
    if (event->trim.align == 0 && !is_aligned(event->where.recorded, size)) {
        /* The recording gave this try back, and the arena is its next map. */
        return replay_space_set_block(space, block, (struct block_location){.unneeded = true});
    }
    const vmsim_status_t status = try_next_arena(context, *event, size);
    if (status != VMSIM_OK) {
        return status;
    }
    space->blocks[block].unneeded = true;
    return space->blocks[block].size != 0 ? VMSIM_OK : map_double_arena(context, event, size);
}
