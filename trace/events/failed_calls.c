#include "trace/events/failed_calls.h"

#include "trace/events/recorded_room.h"
#include "trace/events/requests.h"

/* The part of a failed protect's or advise's range that the kernel may have got through. */
static vmsim_range_t range_reached(struct recorded_map *map, const struct call *call)
{
    const vmsim_range_t range = call_argument_range(call);
    const vmsim_range_t before_hole = {range.start, recorded_map_first_hole(map, range)};
    if (call->kind == CALL_MPROTECT) {
        return before_hole;
    }
    switch (call->content.advice) {
    case ADVICE_SEAL:
        /* mseal looks for holes before it changes anything. */
        return before_hole.end == range.end ? range : (vmsim_range_t){range.start, range.start};
    case ADVICE_LOCK:
    case ADVICE_LOCK_ON_FAULT:
    case ADVICE_UNLOCK:
    case ADVICE_POPULATE_READ:
    case ADVICE_POPULATE_WRITE:
        return before_hole;
    default:
        /* madvise steps over holes, and reports them at the end. */
        return range;
    }
}

static void on_failed_change(struct call_context *context, const struct call *call)
{
    const bool refused_whole = call->error == CALL_NO_MEMORY &&
                               recorded_map_covers(context->map, call_argument_range(call));
    /* mlock also says ENOMEM if it cannot fill a page, having locked all of the range. */
    const bool locks = call->kind == CALL_MADVISE && (call->content.advice == ADVICE_LOCK ||
                                                      call->content.advice == ADVICE_LOCK_ON_FAULT);
    if (refused_whole && !locks) {
        emit_bare(context, EVENT_REFUSED);
        return;
    }
    emit_for_each_part(
        context, range_reached(context->map, call),
        &(struct event){.kind = call->kind == CALL_MPROTECT ? EVENT_PROTECT : EVENT_ADVISE,
                        .denied = call->error == CALL_DENIED || refused_whole,
                        .content = call->content});
}

static void describe_mremap(const struct call_context *context, const struct call *call,
                            struct event *event)
{
    struct recorded_range source;
    event->extent.length = call->new_length;
    event->where.kind = call->flags & CALL_MAY_MOVE ? ADDRESS_ANYWHERE : ADDRESS_IN_PLACE;
    event->keeps_source = (call->flags & CALL_KEEP_SOURCE) != 0;
    if (recorded_map_first(context->map, call_argument_range(call), &source)) {
        event->source = recorded_map_extent(context->map, source);
    }
}

static void describe_brk(const struct call_context *context, const struct call *call,
                         struct event *event)
{
    const struct heap *heap = &context->space->heap;
    const uint64_t end = align_up(call->address, TRACE_PAGE);
    event->heap = true;
    event->where.role = ROLE_HEAP;
    if (heap->known && end > heap->pages.end) {
        event->extent.length = end - heap->pages.end;
        event->where.kind = ADDRESS_FIXED;
        event->where.address = heap->pages.end;
    }
    const vmsim_range_t last_page = {heap->pages.end - TRACE_PAGE, heap->pages.end};
    struct recorded_range top;
    if (!range_is_empty(heap->pages) && recorded_map_first(context->map, last_page, &top)) {
        event->source = recorded_map_extent(context->map, top);
    }
}

static void on_refusal(struct call_context *context, const struct call *call)
{
    struct event event = {.kind = EVENT_REFUSED};
    if (call->kind == CALL_MMAP || call->kind == CALL_SHMAT) {
        event.extent.length = call->length;
        event.where = request_for(context, call);
    } else if (call->kind == CALL_MREMAP) {
        describe_mremap(context, call, &event);
    } else if (call->kind == CALL_BRK) {
        describe_brk(context, call, &event);
    }
    event.room = room_at_refusal(context->space, call, &event);
    emit_event(context, &event);
    release_request(context, &event.where);
}

static void on_failed_shrink(struct call_context *context, const struct call *call)
{
    const struct heap *heap = &context->space->heap;
    const vmsim_range_t freed = {align_up(call->address, TRACE_PAGE), heap->pages.end};
    struct recorded_range first;
    if (heap->known && freed.start >= heap->pages.start && !range_is_empty(freed) &&
        recorded_map_first(context->map, freed, &first) && first.range.start == freed.start) {
        struct event event = {.kind = EVENT_UNMAP,
                              .denied = true,
                              .extent = recorded_map_extent(context->map, first)};
        event.extent.length = range_size(freed);
        emit_event(context, &event);
    }
}

/* The hint stays as it is, since the question matters only to a run with the recorded addresses. */
static void on_unused_answer(struct call_context *context, const struct call *call)
{
    struct event event = {.kind = EVENT_ASK_REMAP};
    if (call->flags & CALL_FIXED) {
        return;
    }
    if (call->kind == CALL_MMAP || call->kind == CALL_SHMAT) {
        const uint64_t hint = align_down(call->address, TRACE_PAGE);
        event = (struct event){.kind = EVENT_ASK_MAP,
                               .extent.length = call->length,
                               .where = {.kind = hint != 0 ? ADDRESS_HINTED : ADDRESS_ANYWHERE,
                                         .address = hint,
                                         .align_log2 = call->align_log2 % 64,
                                         .below_2g = (call->flags & CALL_BELOW_2G) != 0},
                               .content = call->content};
        emit_event(context, &event);
    } else if (call->kind == CALL_MREMAP) {
        struct call first_page = *call;
        first_page.length = TRACE_PAGE;
        describe_mremap(context, &first_page, &event);
        if (event.source.length != 0) {
            event.source.length = call->length;
            emit_event(context, &event);
        }
    }
}

void translate_failed_call(struct call_context *context, const struct call *call)
{
    if (call->error == CALL_UNUSED) {
        on_unused_answer(context, call);
        return;
    }
    if (call->kind == CALL_MADVISE && call->content.advice == ADVICE_NONE) {
        return;
    }
    if (call->kind == CALL_BRK) {
        on_failed_shrink(context, call);
    }
    if (call->kind == CALL_MPROTECT || call->kind == CALL_MADVISE) {
        on_failed_change(context, call);
    } else if (call->error != CALL_DENIED) {
        on_refusal(context, call);
    }
}
