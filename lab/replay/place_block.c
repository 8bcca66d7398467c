#include "lab/replay/place_block.h"

#include "lab/replay/touch.h"
#include "vmar/placer.h"
#include "vmar/policy/builtin.h"

static bool is_free(const struct event_context *context, uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    return is_aligned(address, core_page_size(context->space->vm->core)) &&
           checked_range(address, size, &range) && vmar_is_free(context->space->vm->root, range);
}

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

/*
 * A log does not show Linux's base, but the first mapping that the kernel places ends there. If
 * that one was aligned to a huge page it may end lower, and the first to go above it settles the
 * matter.
 */
static void sample_base(const struct event_context *context, const struct address_request *where,
                        const vmsim_request_t *request)
{
    struct replay_space *space = context->space;
    uint64_t *base = &space->vm->policy.params[LINUX_BASE];
    const uint64_t huge = arch_table_span(context->options->arch);
    const uint64_t end = where->recorded + request->query.size;
    if (where->below_2g || (*base != 0 && (end <= *base || end > space->highest_base))) {
        return;
    }
    const bool aligned =
        request->query.size >= huge && is_aligned(where->recorded - request->offset, huge);
    space->highest_base = aligned ? end + huge : 0;
    *base = end;
    count_one(context, METRIC_BASE_SAMPLES);
}

static void count_failure(const struct event_context *context, const struct address_request *where,
                          uint64_t size)
{
    count_one(context, METRIC_FAILED_PLACEMENTS);
    if (space_stats_free_bytes(&context->space->stats, where->below_2g) >= size) {
        count_one(context, METRIC_FAILED_BY_FRAGMENTATION);
    }
}

/* Asks the policy. `location` keeps size 0 if there is no room. */
static vmsim_status_t place(const struct event_context *context,
                            const struct address_request *where, const vmsim_request_t *request,
                            struct block_location *location)
{
    const struct replay_options *options = context->options;
    struct placement_record record = {.event = context->metrics->of[METRIC_EVENTS].whole,
                                      .size = request->query.size};
    if (options->validate) {
        sample_base(context, where, request);
    }
    const vmsim_status_t status =
        placer_choose(context->space->vm->root, NULL, request, &record.address);
    if (status != VMSIM_OK && status != VMSIM_NO_SPACE) {
        return status;
    }
    record.failed = status == VMSIM_NO_SPACE;
    count_one(context, METRIC_PLACEMENTS);
    if (options->on_placement) {
        options->on_placement(options->context, &record);
    }
    if (options->validate && !record.failed && record.address == where->recorded) {
        count_one(context, METRIC_MATCHED_ADDRESSES);
    }
    if (options->validate && is_free(context, where->recorded, record.size)) {
        *location =
            (struct block_location){.base = where->recorded, .size = record.size, .placed = true};
    } else if (record.failed) {
        count_failure(context, where, record.size);
    } else {
        *location =
            (struct block_location){.base = record.address, .size = record.size, .placed = true};
    }
    return VMSIM_OK;
}

/* Follows the where's rule. `location` gets size 0 if the block finds no room. */
static vmsim_status_t find_location(const struct event_context *context,
                                    const struct address_request *where,
                                    const vmsim_request_t *request, struct block_location *location)
{
    const uint64_t size = request->query.size;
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
    if ((fixed || hinted) && is_free(context, wanted.base, size)) {
        context->metrics->of[METRIC_HONOURED_HINTS].whole += hinted;
        *location = wanted;
        return VMSIM_OK;
    }
    const vmsim_status_t status = place(context, where, request, location);
    context->metrics->of[METRIC_RELOCATED].whole += fixed && location->size != 0;
    return status;
}

static vmsim_range_t range_of(struct block_location location)
{
    return (vmsim_range_t){location.base, location.base + location.size};
}

static vmsim_status_t fill(struct replay_space *space, vmsim_range_t range,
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
    const vmsim_request_t request = request_for(context, event, &event->content);
    struct block_location location;
    vmsim_status_t status = find_location(context, &event->where, &request, &location);
    if (status == VMSIM_OK) {
        status = fill(context->space, range_of(location), &event->content, location.placed);
    }
    if (event->trim.align != 0 && location.size != 0) {
        count_one(context, METRIC_TRIMMED_BLOCKS);
        /* The remainder changes nothing, but shows the compiler that the slack fits its field. */
        location.lead = (align_up(location.base, event->trim.align) - location.base) % TRACE_LIMIT;
        location.base += location.lead;
        location.size = replay_space_round(context->space, event->trim.keep);
    }
    return status == VMSIM_OK
               ? replay_space_set_block(context->space, event->extent.block, location)
               : status;
}

/* A remap in progress. */
struct move {
    vmsim_range_t source;
    struct backing extension; /* of the pages that it gains. Holds a reference */
    struct block_location target;
};

/* A block that the policy placed may not grow out of the window. */
static bool grows_in_place(const struct event_context *context, const struct event *event,
                           const struct move *move, struct block_location grown)
{
    const vmsim_range_t added = {move->source.end, range_of(grown).end};
    if (range_is_empty(move->source) ||
        (event->where.kind != ADDRESS_ANYWHERE && event->where.kind != ADDRESS_IN_PLACE) ||
        (context->options->validate && grown.base != event->where.recorded && !event->heap)) {
        return false;
    }
    return range_is_empty(added) ||
           (is_free(context, added.start, range_size(added)) &&
            (!grown.placed || added.end <= context->space->vm->placement_range.end));
}

/* Maps the source's mappings again at the target, each as it is, and unmaps the source. */
static vmsim_status_t carry_over(struct replay_space *space, const struct move *move)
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
        status =
            touch_again(space->vm, (vmsim_range_t){move->source.start, end}, move->target.base);
    }
    return status == VMSIM_OK ? replay_space_unmap(space, move->source) : status;
}

/* Leaves the target where the source is if it can neither grow nor move. */
static vmsim_status_t find_target(const struct event_context *context, const struct event *event,
                                  struct move *move)
{
    const struct content content = {
        .kind = move->extension.vmo ? VMSIM_KIND_FILE : VMSIM_KIND_ANONYMOUS,
        .offset = move->extension.vmo ? move->extension.offset - range_size(move->source) : 0,
    };
    const vmsim_request_t request = request_for(context, event, &content);
    struct block_location location = move->target;
    location.size = request.query.size;
    if (grows_in_place(context, event, move, location)) {
        move->target = location;
        return VMSIM_OK;
    }
    if (event->where.kind == ADDRESS_IN_PLACE) {
        count_one(context, METRIC_FAILED_REMAPS);
        return VMSIM_OK;
    }
    const vmsim_status_t status = find_location(context, &event->where, &request, &location);
    if (status != VMSIM_OK || location.size == 0) {
        return status;
    }
    context->metrics->of[METRIC_RELOCATED].whole += event->heap;
    move->target = location;
    return carry_over(context->space, move);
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
    move.extension = extension_of(space, event, move.source);
    move.target =
        (struct block_location){move.source.start, range_size(move.source), 0, old.placed};
    vmsim_status_t status = find_target(context, event, &move);
    if (status == VMSIM_OK) {
        const vmsim_range_t added = {move.target.base + range_size(move.source),
                                     range_of(move.target).end};
        status = replay_space_map(space, added, &move.extension, move.target.placed);
    }
    backing_release(&move.extension);
    return status == VMSIM_OK ? replay_space_set_block(space, event->extent.block, move.target)
                              : status;
}
