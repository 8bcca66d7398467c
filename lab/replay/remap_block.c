#include "lab/replay/remap_block.h"

#include "lab/replay/place_block.h"
#include "vmar/carry_pages.h"

/* A remap in progress. */
struct remap {
    const struct event_context *context;
    const struct event *event;
    vmsim_range_t source; /* empty for a second view of shared memory, which has an old size of 0 */
    struct block_location target;
};

static bool in_one_region(struct replay_space *space, uint64_t one, uint64_t other)
{
    struct region_map *map = &space->regions.map;
    return !space->regions.are_real ||
           region_map_find(map, one)->vmar == region_map_find(map, other)->vmar;
}

vmsim_status_t replay_join(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const vmsim_range_t part = replay_space_locate(space, &event->extent);
    const vmsim_range_t so_far = range_is_empty(space->call.deferred)
                                     ? replay_space_locate(space, &event->source)
                                     : space->call.deferred;
    if (!range_is_empty(so_far) && so_far.end == part.start &&
        in_one_region(space, so_far.start, part.start)) {
        space->call.deferred = (vmsim_range_t){so_far.start, part.end};
        return VMSIM_OK;
    }
    return event->keeps_source ? VMSIM_OK : replay_space_unmap(space, part);
}

static bool is_free_between(const struct replay_space *space, uint64_t start, uint64_t end)
{
    return start == end || (start < end && replay_space_is_free(space, start, end - start));
}

static vmsim_status_t clear_replaced(struct replay_space *space)
{
    const vmsim_range_t replaced = space->call.replaced;
    space->call.replaced = (vmsim_range_t){0, 0};
    return replay_space_clear(space, replaced);
}

vmsim_status_t await_move(struct replay_space *space, vmsim_range_t range)
{
    vmsim_range_t *replaced = &space->call.replaced;
    if (!range_is_empty(*replaced) && is_free_between(space, replaced->end, range.start)) {
        replaced->end = range.end;
        return VMSIM_OK;
    }
    const vmsim_status_t status = clear_replaced(space);
    *replaced = range;
    return status;
}

/* Whether this run's target, too, holds just what the call replaces. `location` gets it if so. */
static bool lands_on_replaced(const struct remap *remap, struct block_location *location)
{
    struct replay_space *space = remap->context->space;
    const vmsim_range_t replaced = space->call.replaced;
    struct block_location wanted = {.size = location->size};
    if (range_is_empty(replaced) || !find_wanted(space, remap->event, &wanted) ||
        escapes_range(remap->context, wanted) ||
        !is_free_between(space, wanted.base, replaced.start) ||
        !is_free_between(space, replaced.end, location_range(wanted).end)) {
        return false;
    }
    *location = wanted;
    space->call.replaced = (vmsim_range_t){0, 0};
    return true;
}

bool can_grow_in_place(const struct replay_space *space, const struct event *event,
                       vmsim_range_t source, bool placed)
{
    const vmsim_range_t added = {source.end,
                                 source.start + replay_space_round(space, event->extent.length)};
    if (range_is_empty(source) || event->keeps_source ||
        (event->where.kind != ADDRESS_ANYWHERE && event->where.kind != ADDRESS_IN_PLACE)) {
        return false;
    }
    const uint64_t top = space->vm->placement_range.end;
    const bool must_stay_inside = placed || (replay_space_is_confined(space) && source.end <= top);
    return range_is_empty(added) || (replay_space_is_free(space, added.start, range_size(added)) &&
                                     (!must_stay_inside || added.end <= top));
}

static vmsim_status_t move_one(const struct remap *remap, vmsim_range_t from, vmsim_range_t to)
{
    struct replay_space *space = remap->context->space;
    const bool keeps_source = remap->event->keeps_source;
    vmsim_status_t status = replay_space_clear(space, to);
    if (status == VMSIM_OK) {
        status = replay_space_move(space, from, to, keeps_source, remap->target.placed);
    }
    if (status == VMSIM_OK) {
        status = space_move_pages(space->vm, from, to.start);
    }
    return status == VMSIM_OK && !keeps_source ? replay_space_unmap(space, from) : status;
}

/*
 * The source may be several mappings, at least under another policy. Each moves as it is, and the
 * last takes the pages that the block gains.
 */
static vmsim_status_t move_mappings(const struct remap *remap)
{
    struct replay_space *space = remap->context->space;
    const vmsim_range_t target = location_range(remap->target);
    const vmsim_range_t moved = {remap->source.start,
                                 remap->source.start +
                                     min_u64(range_size(remap->source), range_size(target))};
    vmsim_status_t status;
    uint64_t from = moved.start;
    do {
        const uint64_t end =
            min_u64(vmar_find_mapping(space->vm->root, from)->child.range.end, moved.end);
        const uint64_t to = target.start + (from - moved.start);
        status = move_one(remap, (vmsim_range_t){from, end},
                          (vmsim_range_t){to, end == moved.end ? target.end : to + (end - from)});
        from = end;
    } while (status == VMSIM_OK && from < moved.end);
    space->lacks_blocks |= from < moved.end;
    return status == VMSIM_OK && !remap->event->keeps_source
               ? replay_space_unmap(space, (vmsim_range_t){moved.end, remap->source.end})
               : status;
}

struct content moving_content(const struct replay_space *space, uint64_t address)
{
    const struct backing backing = backing_at(vmar_find_mapping(space->vm->root, address), address);
    return (struct content){.kind = backing.vmo ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS,
                            .offset = backing.vmo ? backing.offset : 0};
}

/* With no room, the target stays as it was. */
static vmsim_status_t grow_or_move(struct remap *remap)
{
    const struct event_context *context = remap->context;
    const struct event *event = remap->event;
    struct block_location location = remap->target;
    location.size = replay_space_round(context->space, event->extent.length);
    const bool must_move = (context->options->validate || context->options->follows) &&
                           location.base != event->where.recorded;
    if (!must_move && can_grow_in_place(context->space, event, remap->source, location.placed)) {
        remap->target = location;
        return replay_space_expand(context->space,
                                   (vmsim_range_t){remap->source.end, location_range(location).end},
                                   location.placed);
    }
    if (event->where.kind == ADDRESS_IN_PLACE) {
        count_one(context, METRIC_FAILED_REMAPS);
        replay_space_tell(context->space, SAW_STUCK,
                          (vmsim_range_t){remap->source.end, location_range(location).end});
        return VMSIM_OK;
    }
    if (!mm_may_move(&context->space->mm)) {
        return VMSIM_UNAVAILABLE;
    }
    const struct content content = moving_content(context->space, remap->source.start);
    if (!lands_on_replaced(remap, &location)) {
        vmsim_status_t status = clear_replaced(context->space);
        if (status == VMSIM_OK) {
            status = find_location(context, event, &content, &location);
        }
        if (status != VMSIM_OK || location.size == 0) {
            return status;
        }
    }
    remap->target = location;
    return move_mappings(remap);
}

/* It may not be, if the block found no room or a fork left it out. */
static bool is_all_mapped(const struct replay_space *space, vmsim_range_t range)
{
    do {
        const struct mapping *mapping = vmar_find_mapping(space->vm->root, range.start);
        if (!mapping) {
            return false;
        }
        range.start = mapping->child.range.end;
    } while (range.start < range.end);
    return true;
}

vmsim_status_t replay_remap(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    const struct block_location old = space->blocks[event->source.block];
    struct remap remap = {context, event, replay_space_locate(space, &event->source), {0}};
    if (!range_is_empty(space->call.deferred)) {
        remap.source = space->call.deferred;
        space->call.deferred = (vmsim_range_t){0, 0};
    }
    /* Rounding to larger pages can leave no source, or put it among what is replaced. */
    if (range_is_empty(remap.source) || ranges_overlap(remap.source, space->call.replaced)) {
        const vmsim_status_t status = clear_replaced(space);
        if (status != VMSIM_OK) {
            return status;
        }
    }
    if (event->source.offset >= old.size || !is_all_mapped(space, remap.source)) {
        *context->skipped = true;
        const vmsim_status_t status = clear_replaced(space);
        return status == VMSIM_OK
                   ? replay_space_set_block(space, event->extent.block, (struct block_location){0})
                   : status;
    }
    if (space->regions.are_real) {
        space->call.region = region_map_find(&space->regions.map, remap.source.start);
    }
    remap.target =
        (struct block_location){.base = remap.source.start,
                                .size = event->keeps_source ? 0 : range_size(remap.source),
                                .placed = old.placed};
    const vmsim_status_t status = grow_or_move(&remap);
    return status == VMSIM_NO_MEMORY ||
                   replay_space_set_block(space, event->extent.block, remap.target) != VMSIM_OK
               ? VMSIM_NO_MEMORY
               : status;
}
