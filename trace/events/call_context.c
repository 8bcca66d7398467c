#include "trace/events/call_context.h"

void emit_bare(struct call_context *context, enum event_kind kind)
{
    emit_event(context, &(struct event){.kind = kind});
}

void forget_part(struct call_context *context, vmsim_range_t range)
{
    if (!recorded_map_unmap(context->map, range)) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
}

bool emit_for_each_part(struct call_context *context, vmsim_range_t range, struct event *event)
{
    bool covered = true;
    struct recorded_range part;
    while (context->outcome == TRANSLATED && recorded_map_first(context->map, range, &part)) {
        covered &= part.range.start == range.start;
        event->extent = recorded_map_extent(context->map, part);
        struct recorded_range next;
        event->has_more =
            recorded_map_first(context->map, (vmsim_range_t){part.range.end, range.end}, &next) &&
            next.range.start == part.range.end;
        emit_event(context, event);
        event->content.offset += range_size(part.range);
        if (event->kind == EVENT_UNMAP || (event->kind == EVENT_JOIN && !event->keeps_source)) {
            forget_part(context, part.range);
        }
        range.start = part.range.end;
    }
    return covered && range_is_empty(range);
}

void apply_to_range(struct call_context *context, vmsim_range_t range, struct event *event)
{
    if (!emit_for_each_part(context, range, event)) {
        emit_bare(context, EVENT_UNKNOWN);
    }
}

void emit_unmap(struct call_context *context, vmsim_range_t range)
{
    struct recorded_range part;
    if (recorded_map_first(context->map, range, &part)) {
        emit_for_each_part(context, range, &(struct event){.kind = EVENT_UNMAP});
    }
}

uint32_t emit_new_block(struct call_context *context, vmsim_range_t range, struct event *event)
{
    const uint32_t anchor = event->where.kind == ADDRESS_ANCHORED ? event->where.anchor : NO_BLOCK;
    emit_unmap(context, range);
    const uint32_t block =
        context->outcome == TRANSLATED ? recorded_map_add(context->map, range, anchor) : NO_BLOCK;
    if (block != NO_BLOCK) {
        event->extent.block = block;
        emit_event(context, event);
    } else if (context->outcome == TRANSLATED) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    return block;
}
