#include "trace/events/region_calls.h"

#include "trace/events/requests.h"

#include <string.h>

struct event event_for_root(const struct call *call)
{
    return (struct event){.kind = EVENT_ROOT,
                          .extent = {.offset = call->address, .length = call->length}};
}

struct event event_for_object(const struct call *call)
{
    struct event event = {.kind = EVENT_OBJECT,
                          .extent = {call->address, call->length, call->result & UINT32_MAX},
                          .object = call->object};
    memcpy(event.label, call->label, sizeof event.label);
    return event;
}

static struct event request_event(enum event_kind kind, const struct call *call)
{
    return (struct event){.kind = kind,
                          .extent.length = call->length,
                          .where = {.kind = ADDRESS_IN_REGION,
                                    .recorded = call->kind == CALL_MAP_IN ? call->result : 0,
                                    .align_log2 = call->align_log2 % 64},
                          .region = call->region};
}

/* Only a request that the policy turned down can have changed its state or its generator. */
static void on_failure(struct call_context *context, const struct call *call)
{
    if (call->error != CALL_NO_MEMORY || call->region.rule == REGION_AT ||
        (call->flags & CALL_FIXED)) {
        emit_bare(context, EVENT_NOTHING);
        return;
    }
    struct event event = request_event(EVENT_NO_ROOM, call);
    event.content =
        call->kind == CALL_MAP_IN ? call->content : (struct content){.kind = VMSIM_KIND_REGION};
    emit_event(context, &event);
}

/*
 * A fixed map at a recorded address lies in the root. One at a place in a named block lies in that
 * block's region.
 */
static void map_fixed(struct call_context *context, const struct call *call)
{
    struct event event = {.kind = EVENT_MAP,
                          .extent.length = call->length,
                          .where = request_for(context, call),
                          .content = call->content};
    const bool in_named_block =
        event.where.kind == ADDRESS_ANCHORED && call->result >= FIRST_MADE_UP_ADDRESS;
    if (in_named_block) {
        event.where.kind = ADDRESS_IN_REGION;
        event.region = (struct region_request){
            .parent = membership_region(&context->space->tree.blocks, event.where.anchor),
            .rule = REGION_ANCHORED};
    }
    emit_new_block(context, call_result_range(call), &event);
}

/* As with a mmap, a chosen address that is all mapped changes those blocks, and makes no new one.
 */
static void on_map(struct call_context *context, const struct call *call)
{
    const vmsim_range_t range = call_result_range(call);
    const bool is_fixed = (call->flags & CALL_FIXED) != 0;
    if ((is_fixed || call->region.rule == REGION_AT) && recorded_map_covers(context->map, range)) {
        emit_for_each_part(context, range,
                           &(struct event){.kind = EVENT_OVERLAY, .content = call->content});
    } else if (is_fixed) {
        map_fixed(context, call);
    } else {
        struct event event = request_event(EVENT_MAP, call);
        event.content = call->content;
        emit_new_block(context, range, &event);
    }
}

static void on_region(struct call_context *context, const struct call *call)
{
    struct event event = request_event(EVENT_REGION, call);
    event.extent.block = call->result & UINT32_MAX;
    memcpy(event.label, call->label, sizeof event.label);
    if (!membership_add(&context->space->tree.regions, event.extent.block, call->region.parent)) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    emit_event(context, &event);
}

static void unmap_blocks_of(struct call_context *context, uint32_t region)
{
    struct membership *blocks = &context->space->tree.blocks;
    for (uint32_t block; membership_first(blocks, region, &block);) {
        membership_remove(blocks, block);
        if (context->map->blocks[block].references > 0) {
            emit_unmap_block(context, block);
        }
    }
}

/* Goes from the leaves up, so that each region is empty when its own event comes. */
static void on_destroy(struct call_context *context, uint32_t top)
{
    struct membership *regions = &context->space->tree.regions;
    for (uint32_t region = top; membership_has(regions, top);) {
        if (membership_first(regions, region, &region)) {
            continue;
        }
        const uint32_t parent = membership_region(regions, region);
        unmap_blocks_of(context, region);
        membership_remove(regions, region);
        emit_event(context, &(struct event){.kind = EVENT_DESTROY, .extent.block = region});
        region = parent;
    }
}

void translate_region_call(struct call_context *context, const struct call *call)
{
    const uint32_t named =
        call->kind == CALL_DESTROY ? call->result & UINT32_MAX : call->region.parent;
    if (named != ROOT_REGION && !membership_has(&context->space->tree.regions, named)) {
        emit_bare(context, EVENT_UNKNOWN);
    } else if (call->error != CALL_SUCCEEDED) {
        on_failure(context, call);
    } else if (call->kind == CALL_MAP_IN) {
        on_map(context, call);
    } else if (call->kind == CALL_REGION) {
        on_region(context, call);
    } else {
        on_destroy(context, named);
    }
}
