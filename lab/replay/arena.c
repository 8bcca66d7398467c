#include "lab/replay/arena.h"

#include "lab/replay/align_retry.h"
#include "lab/replay/place_block.h"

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

/* glibc keeps the place above an arena whose doubled mapping needed no cut at the head. */
static void remember_next(struct replay_space *space, uint32_t block)
{
    const struct block_location arena = space->blocks[block];
    space->next_arena = arena.size != 0 && arena.head == 0 ? arena.base + arena.size : 0;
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
        remember_next(context->space, event->extent.block);
    }
    return status;
}

/*
 * While every address is the recording's, so are the tries. Only the recording knows which of
 * several racing threads saw the place above the last arena.
 */
static vmsim_status_t map_as_recorded(const struct event_context *context,
                                      const struct event *event)
{
    const vmsim_status_t status = replay_map(context, event);
    context->space->next_arena = 0;
    if (status == VMSIM_OK && event->trim.align != 0) {
        remember_next(context->space, event->extent.block);
    }
    return status;
}

vmsim_status_t replay_arena(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const uint32_t block = event->extent.block;
    const uint64_t size = event->trim.align != 0 ? event->trim.keep : event->extent.length;
    if (!space->has_strayed) {
        return map_as_recorded(context, event);
    }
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
