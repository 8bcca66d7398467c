#include "trace/events/call_context.h"

void emit_bare(struct call_context *context, enum event_kind kind)
{
    emit_event(context, &(struct event){.kind = kind});
}

/* No program has seen a made-up address, and the steps of a heap would crowd out all else. */
static void remember(const struct call_context *context, struct recorded_range part, bool by_mmap)
{
    if (part.range.start < FIRST_MADE_UP_ADDRESS && context->call->kind != CALL_BRK) {
        recorded_map_remember(context->map, part, by_mmap);
    }
}

void forget_part(struct call_context *context, struct recorded_range part)
{
    remember(context, part, false);
    if (!recorded_map_unmap(context->map, part.range)) {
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
            part.range.end < range.end &&
            recorded_map_first(context->map, (vmsim_range_t){part.range.end, range.end}, &next);
        emit_event(context, event);
        event->content.offset += range_size(part.range);
        if (event->kind == EVENT_UNMAP || (event->kind == EVENT_JOIN && !event->keeps_source)) {
            forget_part(context, part);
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

void emit_unmap_block(struct call_context *context, uint32_t block)
{
    struct recorded_range part;
    for (vmsim_range_t rest = context->map->blocks[block].recorded;
         context->outcome == TRANSLATED && recorded_map_first(context->map, rest, &part);
         rest.start = part.range.end) {
        if (part.block == block) {
            emit_unmap(context, part.range);
        }
    }
}

/* The block that the new one is to hold a reference to, or NO_BLOCK. */
static uint32_t anchor_of(const struct event *event)
{
    const struct address_request *where = &event->where;
    return where->kind == ADDRESS_ANCHORED ||
                   (where->kind == ADDRESS_IN_REGION && event->region.rule == REGION_ANCHORED)
               ? where->anchor
               : NO_BLOCK;
}

static bool is_movable(const struct recorded_map *map, const struct address_request *where)
{
    if (where->kind == ADDRESS_ANCHORED) {
        return map->blocks[where->anchor].movable;
    }
    return where->role != ROLE_NONE ||
           (where->kind != ADDRESS_FIXED && where->kind != ADDRESS_HINTED);
}

uint32_t emit_new_block(struct call_context *context, vmsim_range_t range, struct event *event)
{
    const struct address_request *where = &event->where;
    const uint32_t anchor = anchor_of(event);
    const bool movable = is_movable(context->map, where);
    emit_unmap(context, range);
    if (context->outcome != TRANSLATED) {
        return NO_BLOCK;
    }
    const uint32_t block = recorded_map_add(context->map, range, anchor);
    if (block == NO_BLOCK) {
        context->outcome = TRANSLATION_NO_MEMORY;
        return NO_BLOCK;
    }
    context->map->blocks[block].movable = movable;
    event->extent.block = block;
    if (context->space->tree.in_use && !recorded_tree_add_block(&context->space->tree, event)) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    emit_event(context, event);
    struct block_tags *tags = &context->space->tags;
    if (event->where.tag != block_tags_get(tags, block) &&
        !block_tags_set(tags, context->map->ranges.pool, block, event->where.tag)) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    remember(context, (struct recorded_range){range, block}, context->call->kind == CALL_MMAP);
    if (where->kind == ADDRESS_NEAR) {
        recorded_map_release(context->map, where->anchor);
    }
    return block;
}
