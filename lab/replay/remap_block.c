#include "lab/replay/remap_block.h"

#include "lab/replay/place_block.h"
#include "lab/replay/touch.h"

/* A remap in progress. */
struct move {
    vmsim_range_t source;
    struct backing extension; /* what the pages that it gains will show. Holds a reference */
    struct block_location target;
};

/* A block that the policy placed may not grow out of the placement range. */
static bool can_grow_in_place(const struct event_context *context, const struct event *event,
                              const struct move *move, struct block_location grown)
{
    const vmsim_range_t added = {move->source.end, location_range(grown).end};
    if (range_is_empty(move->source) ||
        (event->where.kind != ADDRESS_ANYWHERE && event->where.kind != ADDRESS_IN_PLACE) ||
        (context->options->validate && grown.base != event->where.recorded && !event->heap)) {
        return false;
    }
    return range_is_empty(added) ||
           (replay_space_is_free(context->space, added.start, range_size(added)) &&
            (!grown.placed || added.end <= context->space->vm->placement_range.end));
}

/* Maps the source's mappings again at the target, each as it is, and unmaps the source. */
static vmsim_status_t move_mappings(struct replay_space *space, const struct move *move)
{
    vmsim_status_t status = VMSIM_OK;
    const uint64_t end = move->source.start + min_u64(range_size(move->source), move->target.size);
    for (uint64_t from = move->source.start; from < end && status == VMSIM_OK;) {
        const struct mapping *mapping = vmar_find_mapping(space->vm->root, from);
        const struct backing backing = backing_at(mapping, from);
        const uint64_t size = min_u64(mapping->child.range.end, end) - from;
        const uint64_t to = move->target.base + (from - move->source.start);
        status =
            replay_space_map(space, (vmsim_range_t){to, to + size}, &backing, move->target.placed);
        from += size;
    }
    if (status == VMSIM_OK) {
        status = move_touched_pages(space->vm, (vmsim_range_t){move->source.start, end},
                                    move->target.base);
    }
    return status == VMSIM_OK ? replay_space_unmap(space, move->source) : status;
}

/* Sets the target, and moves the source there. With no room, the target stays as the source. */
static vmsim_status_t grow_or_move(const struct event_context *context, const struct event *event,
                                   struct move *move)
{
    const struct content content = {
        .kind = move->extension.vmo ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS,
        .offset = move->extension.vmo ? move->extension.offset - range_size(move->source) : 0,
    };
    struct block_location location = move->target;
    location.size = replay_space_round(context->space, event->extent.length);
    if (can_grow_in_place(context, event, move, location)) {
        move->target = location;
        return VMSIM_OK;
    }
    if (event->where.kind == ADDRESS_IN_PLACE) {
        count_one(context, METRIC_FAILED_REMAPS);
        return VMSIM_OK;
    }
    const vmsim_status_t status = find_location(context, event, &content, &location);
    if (status != VMSIM_OK || location.size == 0) {
        return status;
    }
    context->metrics->of[METRIC_RELOCATED].whole += event->heap;
    move->target = location;
    return move_mappings(context->space, move);
}

/* New pages continue the source's last mapping. A heap's are always plain writable memory. */
static struct backing extension_of(const struct replay_space *space, const struct event *event,
                                   vmsim_range_t source)
{
    const struct mapping *last =
        vmar_find_mapping(space->vm->root, source.end - (range_is_empty(source) ? 0 : 1));
    if (event->heap || !last) {
        return (struct backing){.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE,
                                .max_prot = VMSIM_PROT_ALL};
    }
    if (last->backing.vmo) {
        object_retain(&last->backing.vmo->object);
    }
    return backing_at(last, source.end);
}

vmsim_status_t replay_remap(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const struct block_location old = space->blocks[event->source.block];
    if (event->source.offset >= old.size) {
        *context->skipped = true;
        return replay_space_set_block(space, event->extent.block, (struct block_location){0});
    }
    struct move move = {.source = replay_space_locate(space, &event->source)};
    move.source.end = event->keeps_source ? move.source.start : move.source.end;
    move.extension = extension_of(space, event, move.source);
    move.target =
        (struct block_location){move.source.start, range_size(move.source), 0, old.placed};
    vmsim_status_t status = grow_or_move(context, event, &move);
    if (status == VMSIM_OK) {
        const vmsim_range_t added = {move.target.base + range_size(move.source),
                                     location_range(move.target).end};
        status = replay_space_map(space, added, &move.extension, move.target.placed);
    }
    backing_release(&move.extension);
    return status == VMSIM_OK ? replay_space_set_block(space, event->extent.block, move.target)
                              : status;
}
