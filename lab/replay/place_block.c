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

vmsim_status_t find_location(const struct event_context *context, const struct event *event,
                             const struct content *content, struct block_location *location)
{
    const struct address_request *where = &event->where;
    const vmsim_request_t request = request_for(context, event, content);
    const uint64_t size = request.query.size;
    struct block_location wanted = {.base = replay_space_round(context->space, where->address),
                                    .size = size};
    *location = (struct block_location){0};
    if (where->kind == ADDRESS_ANCHORED) {
        const struct block_location *anchor = &context->space->blocks[where->anchor];
        if (anchor->size == 0) {
            *context->skipped = true;
            return VMSIM_OK;
        }
        /* A negative distance wraps round, and so does the sum. */
        wanted.base = anchor->base + replay_space_round(context->space, (uint64_t)where->distance);
        wanted.placed = anchor->placed;
    }
    const bool fixed = where->kind == ADDRESS_FIXED || where->kind == ADDRESS_ANCHORED;
    const bool hinted = where->kind == ADDRESS_HINTED && !context->options->ignore_hints;
    if ((fixed || hinted) && replay_space_is_free(context->space, wanted.base, size)) {
        context->metrics->of[METRIC_HONOURED_HINTS].whole += hinted;
        *location = wanted;
        return VMSIM_OK;
    }
    const vmsim_status_t status = ask_policy(context, where, &request, location);
    context->metrics->of[METRIC_RELOCATED].whole += fixed && location->size != 0;
    return status;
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
