#include "trace/events/requests.h"

#include "trace/events/hints.h"

/* Restates the request's address as a distance from `block`. */
static void anchor_to(struct recorded_map *map, struct address_request *request,
                      enum address_rule kind, uint32_t block)
{
    struct recorded_block *anchor = &map->blocks[block];
    anchor->references++;
    request->kind = kind;
    request->anchor = block;
    request->distance = (int64_t)request->address - (int64_t)anchor->recorded.start;
}

/* Returns the block that a fixed mapping moves with, or NO_BLOCK. */
static uint32_t anchor_of_fixed(const struct call_context *context, vmsim_range_t range)
{
    struct recorded_range above;
    if ((context->call->content.flags & CONTENT_GROWTH) &&
        recorded_map_first(context->map, (vmsim_range_t){range.end, range.end + 1}, &above)) {
        return above.block;
    }
    /* The layout moves each of exec's blocks by its role. */
    return context->call->role == ROLE_NONE ? origin_of_fixed(context->map, range) : NO_BLOCK;
}

struct address_request fixed_request(const struct call_context *context, vmsim_range_t range)
{
    struct address_request request = {
        .kind = ADDRESS_FIXED, .address = range.start, .recorded = context->call->result};
    const uint32_t anchor = anchor_of_fixed(context, range);
    if (anchor != NO_BLOCK) {
        anchor_to(context->map, &request, ADDRESS_ANCHORED, anchor);
    }
    return request;
}

/*
 * A hint that was computed from a block moves with it, and each run grants or refuses it anew. Any
 * other hint counts only if the kernel honoured it. So does one that the kernel refused for memory
 * that the input does not show, since a replay would find nothing in its way.
 */
static struct address_request hinted_request(const struct call_context *context,
                                             const struct call *call)
{
    struct address_request request = {.kind = ADDRESS_HINTED,
                                      .address = align_down(call->address, TRACE_PAGE),
                                      .recorded = call->result};
    if (call->result >= FIRST_MADE_UP_ADDRESS) {
        /* The result is made up, so no kernel has had the chance to refuse this hint. */
        return request;
    }
    if (call->result == align_up(call->address, TRACE_PAGE)) {
        request.address = call->result;
    }
    const vmsim_range_t wanted = {request.address, request.address + call->length};
    const bool refused = call->error == CALL_SUCCEEDED && call->result != wanted.start;
    const uint32_t origin = origin_of_hint(context->space, wanted);
    struct recorded_range obstacle;
    if (origin != NO_BLOCK && (!refused || recorded_map_first(context->map, wanted, &obstacle))) {
        anchor_to(context->map, &request, ADDRESS_NEAR, origin);
    } else if (refused) {
        request.kind = ADDRESS_ANYWHERE;
    }
    return request;
}

struct address_request request_for(const struct call_context *context, const struct call *call)
{
    struct address_request request = {.recorded = call->result};
    if (call->flags & CALL_FIXED) {
        const uint64_t start =
            call->error == CALL_SUCCEEDED ? call->result : align_down(call->address, TRACE_PAGE);
        request = fixed_request(context, (vmsim_range_t){start, start + call->length});
    } else if (call->address != 0) {
        request = hinted_request(context, call);
    }
    request.align_log2 = call->align_log2 % 64;
    request.role = call->role;
    request.below_2g = (call->flags & CALL_BELOW_2G) != 0;
    request.no_replace = (call->flags & CALL_NO_REPLACE) != 0;
    return request;
}

void release_request(const struct call_context *context, const struct address_request *request)
{
    if (request->kind == ADDRESS_ANCHORED || request->kind == ADDRESS_NEAR) {
        recorded_map_release(context->map, request->anchor);
    }
}
