#include "lab/replay/place_block.h"

#include "lab/linux/exec_blocks.h"
#include "lab/replay/ask_policy.h"
#include "lab/replay/request.h"
#include "vmar/placer.h"

bool find_wanted(struct replay_space *space, const struct event *event,
                 struct block_location *wanted)
{
    const struct address_request *where = &event->where;
    const uint64_t page = core_page_size(space->vm->core);
    if (where->kind == ADDRESS_FIXED && event->kind == EVENT_MAP) {
        wanted->base = exec_block_address(&space->layout, event, page);
        return true;
    }
    if (where->kind != ADDRESS_ANCHORED && where->kind != ADDRESS_NEAR) {
        wanted->base = replay_space_round(space, where->address);
        return true;
    }
    const struct block_location *anchor = &space->blocks[where->anchor];
    /* A negative distance wraps round, and so does the sum. A stack grows by whole pages. */
    const uint64_t distance = (uint64_t)where->distance;
    wanted->base =
        anchor->base + (event->content.flags & CONTENT_GROWTH ? align_down(distance, page)
                                                              : align_up(distance, page));
    wanted->placed = anchor->placed;
    return anchor->size != 0;
}

/*
 * Whether a fixed request has another block in its way. Whatever it met in the recording has been
 * unmapped by now. With larger pages than the recording's, rounding alone makes neighbours share a
 * page, so the page at each end is left out.
 */
static bool collides(const struct replay_space *space, struct block_location wanted)
{
    const uint64_t page = core_page_size(space->vm->core);
    const uint64_t margin = page > TRACE_PAGE ? page : 0;
    vmsim_range_t range;
    return checked_range(wanted.base, wanted.size, &range) &&
           range_contains(space->vm->root->child.range, range) && wanted.size > 2 * margin &&
           !replay_space_is_free(space, wanted.base + margin, wanted.size - 2 * margin);
}

static void count_collision(const struct event_context *context, struct block_location wanted)
{
    if (collides(context->space, wanted)) {
        count_one(context, METRIC_FIXED_COLLISIONS);
        replay_space_tell(context->space, SAW_COLLISION, location_range(wanted));
    }
}

/* Has the policy place a block that cannot have the address that it demands. */
static vmsim_status_t relocate(const struct event_context *context, const struct event *event,
                               vmsim_request_t *request, struct block_location *location)
{
    const vmsim_status_t status = ask_policy(context, &event->where, request, location);
    context->metrics->of[METRIC_RELOCATED].whole += location->size != 0;
    return status;
}

/*
 * A program that was confined to a narrow architecture still had exec's blocks where its host put
 * them. They took none of its room, so the recorded layout leaves them out.
 */
static bool is_out_of_bounds(const struct replay_space *space, struct block_location wanted)
{
    return replay_space_is_confined(space) && !space->layout.fresh &&
           wanted.base >= space->vm->root->child.range.end;
}

static vmsim_status_t place_fixed(const struct event_context *context, const struct event *event,
                                  vmsim_request_t *request, struct block_location *location)
{
    struct block_location wanted = {.size = request->query.size};
    if (!find_wanted(context->space, event, &wanted)) {
        *context->skipped = true;
        return VMSIM_OK;
    }
    if (is_out_of_bounds(context->space, wanted)) {
        location->base = wanted.base;
        *context->skipped = true;
        return VMSIM_OK;
    }
    /* A heap that the policy had to place may not grow out of the placement range. */
    const bool escapes =
        event->heap && wanted.placed &&
        !range_contains(context->space->vm->placement_range, location_range(wanted));
    if (!escapes && replay_space_is_free(context->space, wanted.base, wanted.size)) {
        *location = wanted;
        return VMSIM_OK;
    }
    const bool program_chose =
        !event->heap && event->where.role == ROLE_NONE && !event->where.implied;
    if (program_chose) {
        count_collision(context, wanted);
    }
    return relocate(context, event, request, location);
}

bool escapes_range(const struct event_context *context, struct block_location wanted)
{
    return context->options->movable_only &&
           !range_contains(context->space->vm->placement_range, location_range(wanted));
}

/* Under `movable_only`, a fixed block is kept only if its anchor is, or the source of its remap. */
static vmsim_status_t place_if_movable(const struct event_context *context,
                                       const struct event *event, vmsim_request_t *request,
                                       struct block_location *location)
{
    struct block_location wanted = {.size = request->query.size};
    const bool has_anchor =
        event->where.kind == ADDRESS_ANCHORED && find_wanted(context->space, event, &wanted);
    if (has_anchor && !escapes_range(context, wanted) &&
        replay_space_is_free(context->space, wanted.base, wanted.size)) {
        *location = wanted;
        return VMSIM_OK;
    }
    return has_anchor || event->kind == EVENT_REMAP
               ? ask_policy(context, &event->where, request, location)
               : VMSIM_OK;
}

static bool grants_hint(const struct event_context *context, const struct address_request *where,
                        struct block_location wanted)
{
    const struct replay_space *space = context->space;
    /* Under `validate`, a hint that the recording's kernel refused must not move the block. */
    if (context->options->validate && where->kind != ADDRESS_HINTED &&
        wanted.base != where->recorded) {
        return false;
    }
    return replay_space_is_free(space, wanted.base, wanted.size) &&
           !escapes_range(context, wanted) &&
           layout_allows_hint(&space->layout, space->vm, location_range(wanted)) &&
           (!replay_space_is_confined(space) ||
            location_range(wanted).end <= space->vm->placement_range.end) &&
           (!wants_low_memory(space, where) || location_range(wanted).end <= LOW_MEMORY_END);
}

static vmsim_status_t place_hinted(const struct event_context *context, const struct event *event,
                                   vmsim_request_t *request, struct block_location *location)
{
    const struct address_request *where = &event->where;
    struct block_location wanted = {.size = request->query.size};
    if (find_wanted(context->space, event, &wanted)) {
        if (grants_hint(context, where, wanted) &&
            !placer_refuses_hint(context->space->vm->root, NULL, request, location_range(wanted))) {
            count_one(context, METRIC_HONOURED_HINTS);
            *location = wanted;
            return VMSIM_OK;
        }
        request->hint = where->kind == ADDRESS_NEAR ? wanted.base : where->address;
    } else if (context->space->blocks[where->anchor].base != 0) {
        /* The anchor is out of bounds, and so is the hint. */
        request->hint = wanted.base;
    }
    return ask_policy(context, where, request, location);
}

/* A hint that the recording refused is tried again only if it was too high for that kernel. */
static bool has_usable_hint(const struct event *event)
{
    const struct address_request *where = &event->where;
    if (where->kind == ADDRESS_ANYWHERE) {
        return where->address != 0 && !where->below_2g &&
               hint_was_out_of_reach(where->address, event->extent.length, where->recorded);
    }
    return where->kind == ADDRESS_HINTED || where->kind == ADDRESS_NEAR;
}

/* False if its anchor found no room. */
static bool find_wanted_in_region(const struct replay_space *space, const struct event *event,
                                  struct block_location *wanted)
{
    if (event->region.rule == REGION_AT) {
        const struct region_facts *parent = &space->call.region->facts;
        wanted->base = parent->range.start + replay_space_round(space, event->region.offset);
        wanted->placed = parent->placed;
        return true;
    }
    const struct block_location *anchor = &space->blocks[event->where.anchor];
    wanted->base = anchor->base + replay_space_round(space, (uint64_t)event->where.distance);
    wanted->placed = anchor->placed;
    return anchor->size != 0;
}

/* A place that is taken or misaligned in this run is given up for any other in the region. */
static vmsim_status_t place_in_region(const struct event_context *context,
                                      const struct event *event, vmsim_request_t *request,
                                      struct block_location *location)
{
    const struct replay_space *space = context->space;
    const struct region_request *asked = &event->region;
    const vmsim_range_t whole = space->call.region->facts.range;
    request->query.low = whole.start + replay_space_round(space, asked->above);
    request->query.high = asked->rule == REGION_BELOW
                              ? whole.start + replay_space_round(space, asked->offset)
                              : whole.end;
    if (asked->rule == REGION_ANYWHERE || asked->rule == REGION_BELOW) {
        return ask_policy(context, &event->where, request, location);
    }
    struct block_location wanted = {.size = request->query.size};
    if (!find_wanted_in_region(space, event, &wanted)) {
        *context->skipped = true;
        return VMSIM_OK;
    }
    if (is_aligned(wanted.base, request->query.align) &&
        replay_space_is_free(space, wanted.base, wanted.size)) {
        *location = wanted;
        return VMSIM_OK;
    }
    if (range_contains(whole, location_range(wanted))) {
        count_collision(context, wanted);
    }
    return relocate(context, event, request, location);
}

/* The layout is drawn at the first block, because the space's settings come before that. */
static void prepare_layout(const struct event_context *context, const struct content *content)
{
    struct replay_space *space = context->space;
    if (!space->layout.rules) {
        layout_begin(&space->layout, space->vm, space->kernel, space->settings,
                     context->options->validate);
        space->stats.usual_limit = space->layout.usual_limit;
    }
    space->vm->kernel.stack_room = space->layout.stack_room;
    if (content->flags & CONTENT_GROWSDOWN) {
        layout_expect_guard_gaps(space->vm);
    }
}

vmsim_status_t find_location(const struct event_context *context, const struct event *event,
                             const struct content *content, struct block_location *location)
{
    const struct address_request *where = &event->where;
    vmsim_request_t request;
    *location = (struct block_location){0};
    if (request_describe(context, event, content, &request) != VMSIM_OK) {
        return VMSIM_NO_MEMORY;
    }
    prepare_layout(context, content);
    if (where->kind == ADDRESS_FIXED || where->kind == ADDRESS_ANCHORED) {
        return context->options->movable_only ? place_if_movable(context, event, &request, location)
                                              : place_fixed(context, event, &request, location);
    }
    if (where->kind == ADDRESS_IN_REGION) {
        return place_in_region(context, event, &request, location);
    }
    if (context->options->follows &&
        replay_space_is_free(context->space, where->recorded, request.query.size)) {
        *location = (struct block_location){
            .base = where->recorded, .size = request.query.size, .placed = true};
        return VMSIM_OK;
    }
    return !context->options->ignore_hints && has_usable_hint(event)
               ? place_hinted(context, event, &request, location)
               : ask_policy(context, where, &request, location);
}

static vmsim_status_t map_content(struct replay_space *space, vmsim_range_t range,
                                  const struct content *content, bool placed)
{
    struct backing backing;
    vmsim_status_t status = replay_space_backing(space, content, &backing);
    if (status == VMSIM_OK) {
        status = replay_space_map(space, range, &backing, placed);
        backing_release(&backing);
    }
    return status;
}

/* An alignment below this machine's page size needs no cut at the head. */
static uint64_t head_slack(const struct replay_space *space, uint64_t base, const struct trim *trim)
{
    const bool skips_base =
        trim->always_cuts_head && trim->align >= core_page_size(space->vm->core);
    return align_up(base + skips_base, trim->align) - base;
}

vmsim_status_t place_and_map(const struct event_context *context, const struct event *event,
                             struct block_location *location)
{
    const vmsim_status_t status = find_location(context, event, &event->content, location);
    return status == VMSIM_OK ? map_content(context->space, location_range(*location),
                                            &event->content, location->placed)
                              : status;
}

vmsim_status_t replay_map(const struct event_context *context, const struct event *event)
{
    struct block_location location;
    const vmsim_status_t status = place_and_map(context, event, &location);
    if (event->trim.align != 0 && location.size != 0) {
        count_one(context, METRIC_TRIMMED_BLOCKS);
        /*
         * The head is below TRACE_LIMIT already; the % shows the compiler that it fits its field.
         */
        location.head = head_slack(context->space, location.base, &event->trim) % TRACE_LIMIT;
        location.base += location.head;
        location.size = replay_space_round(context->space, event->trim.keep);
    }
    return status == VMSIM_OK
               ? replay_space_set_block(context->space, event->extent.block, location)
               : status;
}
