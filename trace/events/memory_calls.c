#include "trace/events/memory_calls.h"

#include "trace/events/trimming.h"

/* A break that jumps this far, called by another guessed thread, is another process's heap. */
#define FOREIGN_HEAP_DISTANCE GIB

/* One call on its way to becoming events. After a failure the rest of the steps do nothing. */
struct call_context {
    struct recorded_space *space;
    struct recorded_map *map;
    const struct event_sink *sink;
    enum translation outcome;
    bool has_emitted;
};

static void emit(struct call_context *context, struct event *event)
{
    event->space = context->space->id;
    event->begins_call = !context->has_emitted;
    context->has_emitted = true;
    if (context->outcome == TRANSLATED && !context->sink->accept(context->sink->context, event)) {
        context->outcome = TRANSLATION_STOPPED;
    }
}

static void emit_bare(struct call_context *context, enum event_kind kind)
{
    emit(context, &(struct event){.kind = kind});
}

static void unmap_part(struct call_context *context, vmsim_range_t range)
{
    if (!recorded_map_unmap(context->map, range)) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
}

/* Emits `event` for each piece in the range. Returns whether they covered all of it. */
static bool emit_for_each_part(struct call_context *context, vmsim_range_t range,
                               struct event *event)
{
    bool covered = true;
    struct recorded_range part;
    while (context->outcome == TRANSLATED && recorded_map_first(context->map, range, &part)) {
        covered &= part.range.start == range.start;
        event->extent = recorded_map_extent(context->map, part);
        emit(context, event);
        event->content.offset += range_size(part.range);
        if (event->kind == EVENT_UNMAP) {
            unmap_part(context, part.range);
        }
        range.start = part.range.end;
    }
    return covered && range_is_empty(range);
}

static void apply_to_range(struct call_context *context, vmsim_range_t range, struct event *event)
{
    if (!emit_for_each_part(context, range, event)) {
        emit_bare(context, EVENT_UNKNOWN);
    }
}

static void emit_unmap(struct call_context *context, vmsim_range_t range)
{
    emit_for_each_part(context, range, &(struct event){.kind = EVENT_UNMAP});
}

/*
 * Makes `range` a new block, and emits the event that creates it. Whatever the layout still has
 * there was replaced, or freed by a call that the log lacks.
 */
static uint32_t add_block(struct call_context *context, vmsim_range_t range, struct event *event)
{
    const uint32_t anchor = event->where.kind == ADDRESS_ANCHORED ? event->where.anchor : NO_BLOCK;
    emit_unmap(context, range);
    const uint32_t block =
        context->outcome == TRANSLATED ? recorded_map_add(context->map, range, anchor) : NO_BLOCK;
    if (block != NO_BLOCK) {
        event->extent.block = block;
        emit(context, event);
    } else if (context->outcome == TRANSLATED) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    return block;
}

/* Takes a reference to the anchor, if there is one, which add_block passes to the new block. */
static struct address_request fixed_request(const struct call_context *context, vmsim_range_t range)
{
    struct address_request request = {
        .kind = ADDRESS_FIXED, .address = range.start, .recorded = range.start};
    const uint32_t near = recorded_map_block_near(context->map, range);
    if (near != NO_BLOCK) {
        struct recorded_block *anchor = &context->map->blocks[near];
        anchor->references++;
        request.kind = ADDRESS_ANCHORED;
        request.anchor = near;
        request.distance = (int64_t)range.start - (int64_t)anchor->recorded.start;
    }
    return request;
}

/*
 * A hint that the kernel refused was taken: by a block, which moves with the policy, or by memory
 * that the log does not show. Either way it is no more usable in a replay.
 */
static struct address_request request_for(const struct call_context *context,
                                          const struct call *call)
{
    struct address_request request = {.address = call->address, .recorded = call->result};
    if (call->flags & CALL_FIXED) {
        request = fixed_request(context, call_result_range(call));
    } else if (call->address != 0 && (call->result == align_down(call->address, TRACE_PAGE) ||
                                      call->result == align_up(call->address, TRACE_PAGE))) {
        request.kind = ADDRESS_HINTED;
        request.address = call->result;
    } else if (call->address != 0 && call->result >= FIRST_MADE_UP_ADDRESS) {
        /* No kernel has seen this hint, so none has refused it. */
        request.kind = ADDRESS_HINTED;
        request.address = align_down(call->address, TRACE_PAGE);
    }
    request.align_log2 = call->align_log2;
    request.below_2g = (call->flags & CALL_BELOW_2G) != 0;
    return request;
}

/* A recording that needed only one cut may need two at another address: that call makes both. */
static void mark_trim(const struct call_context *context, struct call *munmap,
                      const struct trimming *trimming, uint32_t block, uint64_t mapped_length)
{
    if (munmap) {
        const uint32_t side = munmap == trimming->head ? TRIM_HEAD : TRIM_TAIL;
        munmap->flags |= CALL_TRIMS;
        munmap->trim = trimming->trim;
        munmap->trim.sides = trimming->head && trimming->tail ? side : TRIM_HEAD | TRIM_TAIL;
        munmap->trimmed = block;
        munmap->trimmed_in = context->space->serial;
        munmap->new_length = mapped_length;
        context->map->blocks[block].references++;
    }
}

static void on_mmap(struct call_context *context, const struct call *call, struct call_queue *queue)
{
    const vmsim_range_t range = call_result_range(call);
    if ((call->flags & CALL_FIXED) && recorded_map_covers(context->map, range)) {
        emit_for_each_part(context, range,
                           &(struct event){.kind = EVENT_OVERLAY, .content = call->content});
        return;
    }
    const struct trimming trimming = recognise_trimming(queue, call);
    struct event event = {
        .kind = EVENT_MAP,
        .extent.length = call->length,
        .where = request_for(context, call),
        .content = call->content,
        .trim = trimming.trim,
    };
    if (trimming.trim.align != 0) {
        emit_unmap(context, range);
    }
    const uint32_t block = add_block(context, trimming.kept, &event);
    if (block != NO_BLOCK) {
        mark_trim(context, trimming.head, &trimming, block, call->length);
        mark_trim(context, trimming.tail, &trimming, block, call->length);
    }
}

static void on_munmap(struct call_context *context, const struct call *call)
{
    if (!(call->flags & CALL_TRIMS) || call->trimmed_in != context->space->serial) {
        apply_to_range(context, call_argument_range(call), &(struct event){.kind = EVENT_UNMAP});
        return;
    }
    emit(context, &(struct event){
                      .kind = EVENT_TRIM,
                      .extent = {.length = call->new_length, .block = call->trimmed},
                      .trim = call->trim,
                  });
    recorded_map_release(context->map, call->trimmed);
}

static void remap(struct call_context *context, struct recorded_range source, vmsim_range_t target,
                  struct event *event)
{
    event->kind = EVENT_REMAP;
    event->source = recorded_map_extent(context->map, source);
    event->extent.length = range_size(target);
    event->where.recorded = target.start;
    if (!range_is_empty(source.range)) {
        unmap_part(context, source.range);
    }
    add_block(context, target, event);
}

static void on_mremap(struct call_context *context, const struct call *call)
{
    const vmsim_range_t old = call_argument_range(call);
    const vmsim_range_t target = call_result_range(call);
    if (target.start == old.start && target.end <= old.end) {
        apply_to_range(context, (vmsim_range_t){target.end, old.end},
                       &(struct event){.kind = EVENT_UNMAP});
        return;
    }
    const uint64_t carried = max_u64(min_u64(call->length, call->new_length), TRACE_PAGE);
    struct recorded_range source;
    if (!recorded_map_first(context->map, (vmsim_range_t){old.start, old.start + carried},
                            &source) ||
        source.range.start != old.start) {
        emit_bare(context, EVENT_UNKNOWN);
        return;
    }
    struct event event = {.where.kind =
                              call->flags & CALL_MAY_MOVE ? ADDRESS_ANYWHERE : ADDRESS_IN_PLACE};
    if (call->flags & CALL_FIXED) {
        event.where = fixed_request(context, target);
    }
    if ((call->flags & CALL_KEEP_SOURCE) || call->length == 0) {
        /* A source of no length shows what the new block holds, and stays where it is. */
        source.range.end = source.range.start;
    } else {
        /* The old range may span blocks that were neighbours. The first stands for them all. */
        emit_unmap(context, (vmsim_range_t){source.range.end, old.end});
    }
    remap(context, source, target, &event);
}

static bool is_other_heap(const struct call_context *context, const struct call *call, uint64_t end)
{
    const struct heap *heap = &context->space->heap;
    const uint64_t distance = max_u64(end, heap->pages.end) - min_u64(end, heap->pages.end);
    struct recorded_range obstacle;
    return !heap->known || (call->address == 0 && distance != 0) ||
           recorded_map_first(context->map, (vmsim_range_t){heap->pages.end, end}, &obstacle) ||
           (context->space->has_guessed_threads && call->pid != heap->last_caller &&
            distance >= FOREIGN_HEAP_DISTANCE);
}

static void grow_heap(struct call_context *context, vmsim_range_t pages, uint64_t end)
{
    struct event event = {
        .kind = EVENT_MAP,
        .heap = true,
        .content = {.kind = VMSIM_KIND_ANONYMOUS, .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE},
    };
    struct recorded_range top = {.range = {0, 0}};
    for (vmsim_range_t rest = pages; recorded_map_first(context->map, rest, &top);) {
        rest.start = top.range.end;
    }
    if (!range_is_empty(top.range) && top.range.end == pages.end) {
        remap(context, top, (vmsim_range_t){top.range.start, end}, &event);
        return;
    }
    event.extent.length = end - pages.end;
    event.where = (struct address_request){
        .kind = ADDRESS_FIXED, .address = pages.end, .recorded = pages.end};
    add_block(context, (vmsim_range_t){pages.end, end}, &event);
}

/* The heap starts at the first break that the log shows. */
static void on_brk(struct call_context *context, const struct call *call)
{
    struct heap *heap = &context->space->heap;
    const uint64_t end = align_up(call->result, TRACE_PAGE);
    if (is_other_heap(context, call, end)) {
        heap->pages.start = end;
    } else if (end > heap->pages.end) {
        grow_heap(context, heap->pages, end);
    } else {
        emit_unmap(context, (vmsim_range_t){max_u64(end, heap->pages.start), heap->pages.end});
    }
    *heap = (struct heap){true, {min_u64(heap->pages.start, end), end}, call->pid};
}

static void on_shmdt(struct call_context *context, const struct call *call)
{
    struct recorded_range part;
    if (!recorded_map_first(context->map, (vmsim_range_t){call->address, call->address + 1},
                            &part) ||
        context->map->blocks[part.block].recorded.start != call->address) {
        emit_bare(context, EVENT_UNKNOWN);
        return;
    }
    const uint32_t segment = part.block;
    for (vmsim_range_t rest = context->map->blocks[segment].recorded;
         context->outcome == TRANSLATED && recorded_map_first(context->map, rest, &part);
         rest.start = part.range.end) {
        if (part.block == segment) {
            emit_unmap(context, part.range);
        }
    }
}

static void map_implied_pages(struct call_context *context, vmsim_range_t pages)
{
    for (uint64_t page = pages.start; page < pages.end; page += TRACE_PAGE) {
        if (!recorded_map_covers(context->map, (vmsim_range_t){page, page + TRACE_PAGE})) {
            add_block(
                context, (vmsim_range_t){page, page + TRACE_PAGE},
                &(struct event){.kind = EVENT_MAP,
                                .extent.length = TRACE_PAGE,
                                .where = {.kind = ADDRESS_FIXED, .address = page, .recorded = page},
                                .content.prot = VMSIM_PROT_ALL});
        }
    }
}

static void on_touch(struct call_context *context, const struct call *call)
{
    const vmsim_range_t pages = {align_down(call->address, TRACE_PAGE),
                                 align_up(call->address + call->length, TRACE_PAGE)};
    if (call->flags & CALL_MAPS_ITSELF) {
        map_implied_pages(context, pages);
    }
    if (call->length > 0) {
        apply_to_range(
            context, pages,
            &(struct event){.kind = call->flags & CALL_IS_ACCESS ? EVENT_ACCESS : EVENT_TOUCH,
                            .content.prot = call->content.prot});
    }
}

enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, const struct event_sink *sink)
{
    struct call_context context = {space, &space->map, sink, TRANSLATED, false};
    if (call->kind == CALL_TOUCH) {
        on_touch(&context, call);
    } else if (call->kind == CALL_MMAP || call->kind == CALL_SHMAT) {
        on_mmap(&context, call, queue);
    } else if (call->kind == CALL_MUNMAP) {
        on_munmap(&context, call);
    } else if (call->kind == CALL_MPROTECT) {
        apply_to_range(&context, call_argument_range(call),
                       &(struct event){.kind = EVENT_PROTECT, .content.prot = call->content.prot});
    } else if (call->kind == CALL_MADVISE && (call->flags & CALL_DISCARDS)) {
        apply_to_range(&context, call_argument_range(call), &(struct event){.kind = EVENT_DISCARD});
    } else if (call->kind == CALL_MREMAP) {
        on_mremap(&context, call);
    } else if (call->kind == CALL_BRK) {
        on_brk(&context, call);
    } else if (call->kind == CALL_SHMDT) {
        on_shmdt(&context, call);
    }
    if (!context.has_emitted) {
        emit_bare(&context, EVENT_NOTHING);
    }
    return context.outcome;
}
