#include "lab/replay/grow_heap.h"

#include "lab/replay/place_block.h"

/* With large pages, a small step may fall within the page that the heap has already. */
static struct block_location within_last_page(const struct replay_space *space,
                                              const struct event *event)
{
    const struct block_location *below = &space->blocks[event->where.anchor];
    return (struct block_location){
        .base = below->base + replay_space_round(space, (uint64_t)event->where.distance),
        .placed = below->placed};
}

vmsim_status_t replay_grow_heap(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const uint64_t skipped = replay_space_round(space, event->extent.offset);
    struct event step = *event;
    step.extent.length =
        replay_space_round(space, event->extent.offset + event->extent.length) - skipped;
    struct block_location location;
    if (step.extent.length > 0) {
        const vmsim_status_t status = replay_map(context, &step);
        if (status != VMSIM_OK || space->blocks[event->extent.block].size == 0) {
            return status;
        }
        location = space->blocks[event->extent.block];
    } else if (space->blocks[event->where.anchor].size > 0) {
        location = within_last_page(space, event);
    } else {
        return replay_space_set_block(space, event->extent.block, (struct block_location){0});
    }
    location.base -= skipped;
    location.size += skipped;
    return replay_space_set_block(space, event->extent.block, location);
}
