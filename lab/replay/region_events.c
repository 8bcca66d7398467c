#include "lab/replay/region_events.h"

#include "lab/replay/ask_ahead.h"
#include "lab/replay/place_block.h"
#include "lab/replay/planned_regions.h"

#include <string.h>

/* A root is cut to user space. If policies could then place nothing in it, it moves to their range.
 */
void replay_root(struct replay_space *space, const struct event *event)
{
    struct space *vm = space->vm;
    const uint64_t start = replay_space_round(space, event->extent.offset);
    const uint64_t size = replay_space_round(space, event->extent.length);
    const uint64_t base = ranges_overlap((vmsim_range_t){start, start + size}, vm->placement_range)
                              ? start
                              : vm->placement_range.start;
    space_set_range(vm, range_intersect((vmsim_range_t){base, base + size}, vm->root->child.range));
    region_map_set_root(&space->regions.map, vm->root->child.range);
}

/* Makes the rest of the call work in the request's region. Null if that found no room. */
static struct region_node *enter_parent(const struct event_context *context,
                                        const struct event *event)
{
    struct replay_space *space = context->space;
    struct region_node *parent = space_regions_find(&space->regions, event->region.parent);
    space->call.region = parent;
    space->call.is_random = event->region.random;
    *context->skipped |= !parent;
    return parent;
}

/* A trace holds only calls that were allowed, so its regions need no limits on rights. */
static vmsim_status_t create_region(struct replay_space *space, struct region_node *parent,
                                    const struct region_facts *facts)
{
    if (!space->regions.are_real && !space_stats_expect_regions(&space->stats)) {
        return VMSIM_NO_MEMORY;
    }
    space->regions.are_real = true;
    space->stats.grown = true;
    const struct vmar_options options = {
        .can_map = VMSIM_PROT_ALL, .can_map_specific = true, .compact = facts->compact};
    struct vmar *vmar;
    const vmsim_status_t status = vmar_create(parent->vmar, facts->range, options, &vmar);
    if (status != VMSIM_OK) {
        return status;
    }
    parent = planned_regions_make_room(&space->regions, parent, facts->range);
    return parent && space_regions_add(&space->regions, parent, facts, vmar) ? VMSIM_OK
                                                                             : VMSIM_NO_MEMORY;
}

vmsim_status_t replay_region(const struct event_context *context, const struct event *event)
{
    struct region_node *parent = enter_parent(context, event);
    struct block_location location = {0};
    const vmsim_status_t status =
        parent
            ? find_location(context, event, &(struct content){.kind = VMSIM_KIND_REGION}, &location)
            : VMSIM_OK;
    if (status != VMSIM_OK || location.size == 0) {
        return status;
    }
    struct region_facts facts = {.range = location_range(location),
                                 .number = event->extent.block,
                                 .compact = event->region.compact,
                                 .placed = location.placed};
    memcpy(facts.label, event->label, sizeof facts.label);
    replay_space_tell(context->space, SAW_REGION, facts.range);
    return create_region(context->space, parent, &facts);
}

vmsim_status_t replay_map_in_region(const struct event_context *context, const struct event *event)
{
    struct block_location location = {0};
    const vmsim_status_t status =
        enter_parent(context, event) ? place_and_map(context, event, &location) : VMSIM_OK;
    return status == VMSIM_OK
               ? replay_space_set_block(context->space, event->extent.block, location)
               : status;
}

/* Earlier events of the call have unmapped its blocks, unless a limit on mappings refused them. */
vmsim_status_t replay_destroy_region(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    struct region_node *node = space_regions_find(&space->regions, event->extent.block);
    if (!node) {
        *context->skipped = true;
        return VMSIM_OK;
    }
    const vmsim_range_t range = node->facts.range;
    const vmsim_status_t status =
        node->vmar->children.count > 0 ? replay_space_clear(space, range) : VMSIM_OK;
    if (status != VMSIM_OK) {
        return status;
    }
    vmar_destroy(node->vmar);
    return space_regions_remove_all(&space->regions, node) &&
                   planned_regions_follow(&space->regions, range)
               ? VMSIM_OK
               : VMSIM_NO_MEMORY;
}

vmsim_status_t replay_no_room(const struct event_context *context, const struct event *event)
{
    struct policy_answer answer = {.kind = ANSWER_NONE};
    const vmsim_status_t status =
        enter_parent(context, event) ? replay_ask(context, event, &answer) : VMSIM_OK;
    count_one(context, METRIC_RECORDED_FAILURES);
    context->metrics->of[METRIC_RECORDED_FAILURES_WITH_ROOM].whole += answer.kind == ANSWER_ADDRESS;
    return status;
}
