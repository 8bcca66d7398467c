#include "lab/replay/place_block.h"

#include "lab/replay/mmap_base.h"
#include "vmar/placer.h"

static vmsim_request_t request_for(const struct event_context *context, const struct event *event,
                                   const struct content *content)
{
    const struct address_request *where = &event->where;
    const bool has_hint = where->kind == ADDRESS_ANYWHERE || where->kind == ADDRESS_HINTED;
    return (vmsim_request_t){
        .query = {.size = replay_space_round(context->space, event->extent.length),
                  .align = replay_space_round(context->space, bit_u64(where->align_log2)),
                  .high = where->below_2g ? LOW_MEMORY_END : UINT64_MAX},
        .hint = has_hint && !context->options->ignore_hints ? where->address : 0,
        .offset = replay_space_round(context->space, content->offset),
        .kind = content->kind,
    };
}

static void count_failure(const struct event_context *context, const struct address_request *where,
                          uint64_t size)
{
    count_one(context, METRIC_FAILED_PLACEMENTS);
    if (space_stats_free_bytes(&context->space->stats, where->below_2g) >= size) {
        count_one(context, METRIC_FAILED_BY_FRAGMENTATION);
    }
}

/* `location` is left as it is if there is no room. */
static vmsim_status_t ask_policy(const struct event_context *context,
                                 const struct address_request *where,
                                 const vmsim_request_t *request, struct block_location *location)
{
    const struct replay_options *options = context->options;
    vmsim_placed_t placed = {.event = context->metrics->of[METRIC_EVENTS].whole,
                             .size = request->query.size};
    if (options->validate) {
        infer_mmap_base(context, where, request);
    }
    const vmsim_status_t status =
        placer_choose(context->space->vm->root, NULL, request, &placed.address);
    if (status != VMSIM_OK && status != VMSIM_NO_SPACE) {
        return status;
    }
    placed.failed = status == VMSIM_NO_SPACE;
    placed.address = placed.failed ? 0 : placed.address;
    count_one(context, METRIC_PLACEMENTS);
    if (options->observer.placed) {
        options->observer.placed(options->observer.context, &placed);
    }
    if (options->validate && !placed.failed && placed.address == where->recorded) {
        count_one(context, METRIC_MATCHED_ADDRESSES);
    }
    if (options->validate && replay_space_is_free(context->space, where->recorded, placed.size)) {
        *location =
            (struct block_location){.base = where->recorded, .size = placed.size, .placed = true};
    } else if (placed.failed) {
        count_failure(context, where, placed.size);
    } else {
        *location =
            (struct block_location){.base = placed.address, .size = placed.size, .placed = true};
    }
    return VMSIM_OK;
}

/* Where the program asks for the block in this run. False if its anchor found no room. */
static bool find_wanted(const struct replay_space *space, const struct address_request *where,
                        struct block_location *wanted)
{
    if (where->kind != ADDRESS_ANCHORED && where->kind != ADDRESS_NEAR) {
        wanted->base = replay_space_round(space, where->address);
        return true;
    }
    const struct block_location *anchor = &space->blocks[where->anchor];
    /* A negative distance wraps round, and so does the sum. */
    wanted->base = anchor->base + replay_space_round(space, (uint64_t)where->distance);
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

static vmsim_status_t place_fixed(const struct event_context *context, const struct event *event,
                                  const vmsim_request_t *request, struct block_location *location)
{
    struct block_location wanted = {.size = request->query.size};
    if (!find_wanted(context->space, &event->where, &wanted)) {
        *context->skipped = true;
        return VMSIM_OK;
    }
    if (replay_space_is_free(context->space, wanted.base, wanted.size)) {
        *location = wanted;
        return VMSIM_OK;
    }
    if (!event->heap && event->where.role == ROLE_NONE && collides(context->space, wanted)) {
        count_one(context, METRIC_FIXED_COLLISIONS);
    }
    const vmsim_status_t status = ask_policy(context, &event->where, request, location);
    context->metrics->of[METRIC_RELOCATED].whole += location->size != 0;
    return status;
}

static vmsim_status_t place_hinted(const struct event_context *context,
                                   const struct address_request *where, vmsim_request_t *request,
                                   struct block_location *location)
{
    struct block_location wanted = {.size = request->query.size};
    if (find_wanted(context->space, where, &wanted)) {
        /* Under `validate`, a hint that the recording's kernel refused must not move the block. */
        const bool strays = context->options->validate && where->kind == ADDRESS_NEAR &&
                            wanted.base != where->recorded;
        if (!strays && replay_space_is_free(context->space, wanted.base, wanted.size)) {
            count_one(context, METRIC_HONOURED_HINTS);
            *location = wanted;
            return VMSIM_OK;
        }
        request->hint = where->kind == ADDRESS_NEAR ? wanted.base : where->address;
    }
    return ask_policy(context, where, request, location);
}

vmsim_status_t find_location(const struct event_context *context, const struct event *event,
                             const struct content *content, struct block_location *location)
{
    const struct address_request *where = &event->where;
    vmsim_request_t request = request_for(context, event, content);
    *location = (struct block_location){0};
    if (where->kind == ADDRESS_FIXED || where->kind == ADDRESS_ANCHORED) {
        return place_fixed(context, event, &request, location);
    }
    const bool hinted = where->kind == ADDRESS_HINTED || where->kind == ADDRESS_NEAR;
    return hinted && !context->options->ignore_hints
               ? place_hinted(context, where, &request, location)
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

vmsim_status_t replay_map(const struct event_context *context, const struct event *event)
{
    struct block_location location;
    vmsim_status_t status = find_location(context, event, &event->content, &location);
    if (status == VMSIM_OK) {
        status =
            map_content(context->space, location_range(location), &event->content, location.placed);
    }
    if (event->trim.align != 0 && location.size != 0) {
        count_one(context, METRIC_TRIMMED_BLOCKS);
        /* The head is below TRACE_LIMIT already; the % shows the compiler that it fits its field.
         */
        location.head = (align_up(location.base, event->trim.align) - location.base) % TRACE_LIMIT;
        location.base += location.head;
        location.size = replay_space_round(context->space, event->trim.keep);
    }
    return status == VMSIM_OK
               ? replay_space_set_block(context->space, event->extent.block, location)
               : status;
}
