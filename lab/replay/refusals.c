#include "lab/replay/refusals.h"

#include "lab/linux/limits.h"

static uint64_t bytes_left(const struct replay_space *space)
{
    return address_bytes_left(space->kernel, space->settings[SETTING_ADDRESS_LIMIT],
                              space->vm->mapped_bytes);
}

static bool is_fixed(const struct address_request *where)
{
    return where->kind == ADDRESS_FIXED || where->kind == ADDRESS_ANCHORED;
}

/* Offsets within a block stand for addresses, since every block starts on a page. */
static bool is_misaligned(const struct event *event, uint64_t page_size)
{
    const struct content *content = &event->content;
    switch (event->kind) {
    case EVENT_MAP:
    case EVENT_REMAP:
        return !event->heap && event->where.role == ROLE_NONE && !event->where.implied &&
               !(content->flags & CONTENT_GROWTH) &&
               ((content->kind == VMSIM_KIND_FILE && !is_aligned(content->offset, page_size)) ||
                (is_fixed(&event->where) && !is_aligned(event->where.address, page_size)));
    case EVENT_OVERLAY:
        return event->begins_call &&
               ((content->kind == VMSIM_KIND_FILE && !is_aligned(content->offset, page_size)) ||
                !is_aligned(event->extent.offset, page_size));
    case EVENT_UNMAP:
        return event->begins_call && event->by_munmap &&
               !is_aligned(event->extent.offset, page_size);
    case EVENT_PROTECT:
    case EVENT_ADVISE:
        return event->begins_call && !is_aligned(event->extent.offset, page_size);
    default:
        return false;
    }
}

static void judge_alignment(const struct replay_space *space, const struct event *event,
                            struct verdict *verdict)
{
    if (!event->failed && !space->settings[SETTING_NOT_LINUX]) {
        verdict->misaligned |= is_misaligned(event, core_page_size(space->vm->core));
    }
}

/* The recording's own limit cannot be passed, so only the option's is tested. */
static bool passes_stack_limit(const struct replay_space *space, const struct event *event,
                               uint64_t added)
{
    if (!(event->content.flags & CONTENT_GROWTH) || event->where.kind != ADDRESS_ANCHORED ||
        space->kernel->stack_limit == 0) {
        return false;
    }
    const struct block_location *lowest = &space->blocks[event->where.anchor];
    const struct mapping *stack =
        lowest->size != 0 ? vmar_find_mapping(space->vm->root, lowest->base) : NULL;
    return stack && range_size(stack->child.range) + added > space->kernel->stack_limit;
}

static void judge_map(const struct replay_space *space, const struct event *event,
                      struct verdict *verdict)
{
    if (!(event->content.flags & CONTENT_GROWTH) &&
        !map_count_allows(space->kernel, verdict->mappings, STEP_MAP)) {
        verdict->past_map_count = true;
    } else if (event->kind == EVENT_MAP) {
        const struct extent *extent = &event->extent;
        const uint64_t added = replay_space_round(space, extent->offset + extent->length) -
                               replay_space_round(space, extent->offset);
        verdict->past_address_limit = added > bytes_left(space);
        verdict->past_stack_limit = passes_stack_limit(space, event, added);
    }
}

static bool map_count_allows_remap(const struct replay_space *space, const struct event *event,
                                   uint64_t mappings, vmsim_range_t added)
{
    if (is_fixed(&event->where) || event->keeps_source) {
        return map_count_allows(space->kernel, mappings, STEP_MOVE_TO);
    }
    return map_count_allows(space->kernel, mappings, STEP_MOVE) ||
           event->where.kind == ADDRESS_IN_PLACE || range_is_empty(added) ||
           replay_space_is_free(space, added.start, range_size(added));
}

/* A remap's old range, with the parts that the call's joins have added. */
static vmsim_range_t source_of(const struct replay_space *space, const struct event *event)
{
    return range_is_empty(space->call.deferred) ? replay_space_locate(space, &event->source)
                                                : space->call.deferred;
}

static void judge_remap(const struct replay_space *space, const struct event *event,
                        struct verdict *verdict)
{
    if (event->source.offset >= space->blocks[event->source.block].size) {
        return;
    }
    const vmsim_range_t source = source_of(space, event);
    const uint64_t size = replay_space_round(space, event->extent.length);
    const vmsim_range_t added = {source.end, source.start + size};
    if ((event->keeps_source ? size : range_size(added)) > bytes_left(space)) {
        verdict->past_address_limit = true;
    } else {
        verdict->past_map_count = !map_count_allows_remap(space, event, verdict->mappings, added);
    }
}

void judge_event(const struct event_context *context, const struct event *event,
                 struct verdict *verdict)
{
    judge_alignment(context->space, event, verdict);
    if (verdict_refuses(verdict)) {
        return;
    }
    if (event->kind == EVENT_MAP || event->kind == EVENT_OVERLAY) {
        judge_map(context->space, event, verdict);
    } else if (event->kind == EVENT_REMAP) {
        judge_remap(context->space, event, verdict);
    }
}

vmsim_status_t pass_over_event(const struct event_context *context, const struct event *event)
{
    struct replay_space *space = context->space;
    struct block_location kept = {0};
    if (event->kind != EVENT_MAP && event->kind != EVENT_REMAP) {
        return VMSIM_OK;
    }
    /* A source that the call would have kept is still a block of its own. */
    if (event->kind == EVENT_REMAP && !event->keeps_source) {
        const vmsim_range_t source = source_of(space, event);
        kept.base = source.start;
        kept.size = range_size(source);
        kept.placed = space->blocks[event->source.block].placed;
    }
    return replay_space_set_block(space, event->extent.block, kept);
}

void record_verdict(const struct replay_space *space, const struct verdict *verdict,
                    struct metrics *metrics, struct findings *findings)
{
    const bool refused = verdict_refuses(verdict) || verdict->misaligned;
    const bool many = space->vm->mappings > USUAL_MAX_MAP_COUNT;
    if (!refused && !many) {
        return;
    }
    const bool holds[FINDING_COUNT] = {
        [FINDING_PAST_ADDRESS_LIMIT] = verdict->past_address_limit,
        [FINDING_PAST_MAP_COUNT] = verdict->past_map_count,
        [FINDING_PAST_STACK_LIMIT] = verdict->past_stack_limit,
        [FINDING_PAST_USUAL_MAP_COUNT] = many && space->kernel->max_map_count == 0,
        [FINDING_MISALIGNED] = verdict->misaligned,
    };
    metrics->of[METRIC_REFUSED_CALLS].whole += refused;
    for (enum finding_kind kind = 0; kind < FINDING_COUNT; kind++) {
        if (holds[kind] && findings->first[kind].event == 0) {
            findings->first[kind] =
                (struct finding){metrics->of[METRIC_EVENTS].whole, verdict->line};
        }
    }
}

uint64_t blocks_within_limits(const struct replay_space *space, uint64_t size)
{
    return min_u64(bytes_left(space) / replay_space_round(space, size),
                   mappings_left(space->kernel, space->vm->mappings));
}
