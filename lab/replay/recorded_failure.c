#include "lab/replay/recorded_failure.h"

#include "lab/linux/limits.h"
#include "lab/replay/ask_policy.h"

_Static_assert((int)KEPT_FAILURES <= (int)EXPLAINED_REFUSALS, "a kept failure needs its gaps");

/* Compares the request with the addresses that the recorded process had free. */
static vmsim_failure_cause_t cause_in_gaps(const struct event *event, uint64_t user_end)
{
    const struct recorded_room *room = &event->room;
    const uint64_t top_gap = room->bounded ? 0 : user_end - min_u64(room->end, user_end);
    if (event->extent.length + room->made_up_bytes > room->free_bytes + top_gap) {
        return VMSIM_CAUSE_SIZE;
    }
    if (room->made_up_bytes > 0) {
        return VMSIM_CAUSE_UNKNOWN;
    }
    return event->extent.length > max_u64(room->largest_gap, top_gap) ? VMSIM_CAUSE_FRAGMENTATION
                                                                      : VMSIM_CAUSE_LIMIT;
}

static vmsim_failure_cause_t cause_of(const struct event *event, const struct arch *chosen)
{
    const bool is_confined = event->room.bounded && !event->where.below_2g;
    const uint64_t user_end =
        is_confined ? event->room.end : likely_architecture(chosen, event->room.end)->user_end;
    if (event->room.taken) {
        return VMSIM_CAUSE_TAKEN;
    }
    if (event->extent.length == 0) {
        return event->room.lacks_size ? VMSIM_CAUSE_UNKNOWN : VMSIM_CAUSE_LIMIT;
    }
    switch (event->where.kind) {
    case ADDRESS_FIXED:
        return event->where.address + event->extent.length > user_end ? VMSIM_CAUSE_SIZE
                                                                      : VMSIM_CAUSE_LIMIT;
    case ADDRESS_ANCHORED:
    case ADDRESS_IN_PLACE:
        return event->extent.length > user_end ? VMSIM_CAUSE_SIZE : VMSIM_CAUSE_LIMIT;
    default:
        return cause_in_gaps(event, user_end);
    }
}

static vmsim_range_t window_for(const struct replay_space *space,
                                const struct address_request *where)
{
    /* A space has no layout until its first block. */
    if (!space->layout.rules) {
        return where->below_2g ? BELOW_2G_WINDOW : (vmsim_range_t){0, UINT64_MAX};
    }
    const uint64_t hint = where->kind == ADDRESS_NEAR ? 0 : where->address;
    return wants_low_memory(space, where) ? BELOW_2G_WINDOW
                                          : (vmsim_range_t){0, layout_limit(&space->layout, hint)};
}

static bool has_gap_for(const struct event_context *context, const struct address_request *where,
                        uint64_t size)
{
    struct space *vm = context->space->vm;
    const uint64_t page_size = core_page_size(vm->core);
    const uint64_t guards =
        saturating_multiply(context->options->policy.guard_pages, 2 * page_size);
    const vmsim_range_t window =
        range_intersect(vm->placement_range, window_for(context->space, where));
    const vmsim_query_t query = {saturating_add(size, guards),
                                 max_u64(bit_u64(where->align_log2), page_size), window.start,
                                 window.end};
    vmsim_fit_t fit;
    return range_index_lowest_fit(&vm->root->children, &query, &fit);
}

static bool has_room_to_grow(const struct replay_space *space, const struct event *event,
                             uint64_t size)
{
    if (event->source.length == 0 || event->keeps_source) {
        return false;
    }
    const vmsim_range_t source = replay_space_locate(space, &event->source);
    return !range_is_empty(source) &&
           (size <= range_size(source) ||
            replay_space_is_free(space, source.end, size - range_size(source)));
}

/* MAP_FIXED replaces what is in its way, so it only has to lie in user space. */
static bool has_room_at(const struct replay_space *space, const struct event *event,
                        uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    if (event->where.no_replace || event->heap) {
        return replay_space_is_free(space, address, size);
    }
    return checked_range(address, size, &range) &&
           range_contains(space->vm->root->child.range, range);
}

static bool has_room(const struct event_context *context, const struct event *event)
{
    const struct replay_space *space = context->space;
    const struct address_request *where = &event->where;
    const uint64_t size = replay_space_round(space, event->extent.length);
    if (event->heap && event->source.length != 0) {
        /* The source is the heap's last page, wherever this run has that. */
        const uint64_t end = replay_space_locate(space, &event->source).end;
        return replay_space_is_free(space, end, size);
    }
    switch (where->kind) {
    case ADDRESS_FIXED:
        return has_room_at(space, event, replay_space_round(space, where->address), size);
    case ADDRESS_ANCHORED:
        /* A negative distance wraps round, and so does the sum. */
        return space->blocks[where->anchor].size != 0 &&
               has_room_at(space, event,
                           space->blocks[where->anchor].base +
                               replay_space_round(space, (uint64_t)where->distance),
                           size);
    case ADDRESS_IN_PLACE:
        return has_room_to_grow(space, event, size);
    default:
        return has_room_to_grow(space, event, size) || has_gap_for(context, where, size);
    }
}

static enum failure_clue clue_for(const struct replay_space *space, const struct event *event,
                                  vmsim_failure_cause_t cause)
{
    /* A log may lack exec's mappings, and a move is refused a few short of the limit. */
    enum { MAP_COUNT_MARGIN = 64 };
    if (cause != VMSIM_CAUSE_LIMIT) {
        return event->where.below_2g && cause != VMSIM_CAUSE_TAKEN ? CLUE_LOW_WINDOW : CLUE_NONE;
    }
    const uint64_t limit = space->settings[SETTING_ADDRESS_LIMIT];
    const uint64_t added = event->extent.length -
                           min_u64(event->extent.length, event->heap ? 0 : event->source.length);
    if (limit != 0 && added > limit - min_u64(limit, space->vm->mapped_bytes)) {
        return CLUE_ADDRESS_LIMIT;
    }
    const uint64_t mappings = space->vm->mappings;
    return mappings + MAP_COUNT_MARGIN >= USUAL_MAX_MAP_COUNT &&
                   mappings <= USUAL_MAX_MAP_COUNT + MAP_COUNT_MARGIN
               ? CLUE_MAP_COUNT
               : CLUE_NONE;
}

void replay_recorded_failure(const struct event_context *context, const struct event *event,
                             struct findings *findings)
{
    const bool had_room = event->extent.length != 0 && has_room(context, event);
    count_one(context, METRIC_RECORDED_FAILURES);
    context->metrics->of[METRIC_RECORDED_FAILURES_WITH_ROOM].whole += had_room;
    const vmsim_failure_cause_t cause = cause_of(event, context->options->arch);
    if (findings->failure_count == 0) {
        findings->clue = clue_for(context->space, event, cause);
    }
    if (findings->failure_count < COUNT_OF(findings->failures)) {
        findings->failures[findings->failure_count++] =
            (vmsim_recorded_failure_t){event->line, event->extent.length, cause, had_room};
    }
}
