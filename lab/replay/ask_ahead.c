#include "lab/replay/ask_ahead.h"

#include "lab/replay/place_block.h"
#include "lab/replay/remap_block.h"

static vmsim_status_t ask(const struct event_context *context, const struct event *event,
                          const struct content *content, struct policy_answer *answer)
{
    struct replay_options options = *context->options;
    options.observer = (struct replay_observer){0};
    options.breakdown = NULL;
    options.follows = false;
    struct metrics uncounted = {0};
    struct event_context quiet = *context;
    quiet.options = &options;
    quiet.metrics = &uncounted;
    struct block_location location;
    const vmsim_status_t status = find_location(&quiet, event, content, &location);
    if (location.size != 0) {
        const bool is_hint = uncounted.of[METRIC_HONOURED_HINTS].whole > 0;
        *answer = (struct policy_answer){location.base, is_hint ? ANSWER_HINT : ANSWER_ADDRESS};
    } else {
        const bool fragmented = uncounted.of[METRIC_FAILED_BY_FRAGMENTATION].whole > 0;
        answer->kind = fragmented ? ANSWER_FRAGMENTED : ANSWER_TOO_BIG;
    }
    return status;
}

static vmsim_status_t ask_remap(const struct event_context *context, const struct event *event,
                                struct policy_answer *answer)
{
    const struct replay_space *space = context->space;
    const struct block_location block = space->blocks[event->source.block];
    const uint64_t start = block.base + replay_space_round(space, event->source.offset);
    if (event->source.offset >= block.size || !vmar_find_mapping(space->vm->root, start)) {
        return VMSIM_OK;
    }
    const vmsim_range_t source = {start, start + replay_space_round(space, event->source.length)};
    if (can_grow_in_place(space, event, source, block.placed)) {
        answer->kind = ANSWER_IN_PLACE;
        return VMSIM_OK;
    }
    if (event->where.kind == ADDRESS_IN_PLACE) {
        return VMSIM_OK;
    }
    struct event remap = *event;
    remap.kind = EVENT_REMAP;
    const struct content content = moving_content(space, start);
    return ask(context, &remap, &content, answer);
}

vmsim_status_t replay_ask(const struct event_context *context, const struct event *event,
                          struct policy_answer *answer)
{
    *answer = (struct policy_answer){.kind = ANSWER_NONE};
    if (context->options->validate) {
        return VMSIM_OK;
    }
    if (event->kind == EVENT_ASK_REMAP) {
        return ask_remap(context, event, answer);
    }
    struct event map = *event;
    map.kind = EVENT_MAP;
    return ask(context, &map, &event->content, answer);
}
