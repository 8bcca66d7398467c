#include "trace/events/memory_calls.h"

#include "trace/events/failed_calls.h"
#include "trace/events/mmap_calls.h"
#include "trace/events/requests.h"
#include "trace/events/unforked.h"

#include <assert.h>

/*
 * In a log with no clone lines, several processes are taken for threads of one. If another pid
 * moves the break this far, it must be speaking of its own heap.
 */
#define FOREIGN_HEAP_DISTANCE GIB

/* Replaces `source` by a new block at `target`, and completes and emits `event` to say so. */
static void remap(struct call_context *context, struct recorded_range source, vmsim_range_t target,
                  struct event *event)
{
    event->kind = EVENT_REMAP;
    event->source = recorded_map_extent(context->map, source);
    event->extent.length = range_size(target);
    event->where.recorded = target.start;
    if (!range_is_empty(source.range) && !event->keeps_source) {
        forget_part(context, source);
    }
    emit_new_block(context, target, event);
}

/*
 * Unmaps what a mremap replaces or leaves behind. Its old range may span neighbouring blocks, of
 * which `source` is the first, and the others are then joined to that.
 */
static void prepare_move(struct call_context *context, struct recorded_range source,
                         bool keeps_source)
{
    const vmsim_range_t old = call_argument_range(context->call);
    const vmsim_range_t target = call_result_range(context->call);
    const uint64_t carried_end = old.start + min_u64(range_size(old), range_size(target));
    if ((context->call->flags & CALL_FIXED) && range_size(old) == range_size(target) &&
        !ranges_overlap(old, target)) {
        emit_for_each_part(context, target,
                           &(struct event){.kind = EVENT_UNMAP, .awaits_move = true});
    } else {
        emit_unmap(context, (vmsim_range_t){target.start, min_u64(target.end, old.start)});
        emit_unmap(context, (vmsim_range_t){carried_end, old.end});
        emit_unmap(context, (vmsim_range_t){max_u64(target.start, old.end), target.end});
    }
    emit_for_each_part(context, (vmsim_range_t){source.range.end, carried_end},
                       &(struct event){.kind = EVENT_JOIN,
                                       .keeps_source = keeps_source,
                                       .source = recorded_map_extent(context->map, source)});
}

static void remap_range(struct call_context *context, const struct call *call)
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
    if (call->length == 0) {
        /* The old mapping stays. An empty source tells the replay only what the new block holds. */
        source.range.end = source.range.start;
    } else {
        event.keeps_source = (call->flags & CALL_KEEP_SOURCE) && !ranges_overlap(old, target);
        prepare_move(context, source, event.keeps_source);
    }
    remap(context, source, target, &event);
}

/*
 * A fixed mremap that keeps its size may move a range with holes in it, since Linux 6.17. Each
 * mapped stretch then moves on its own, and what lies opposite a hole is left alone.
 */
static void on_mremap(struct call_context *context, const struct call *call)
{
    vmsim_range_t rest = call_argument_range(call);
    const uint64_t first_hole = recorded_map_first_hole(context->map, rest);
    if (!(call->flags & CALL_FIXED) || call->length != call->new_length ||
        first_hole == rest.start || first_hole == rest.end ||
        ranges_overlap(rest, call_result_range(call))) {
        remap_range(context, call);
        return;
    }
    struct call stretch = *call;
    context->call = &stretch;
    for (struct recorded_range part;
         context->outcome == TRANSLATED && recorded_map_first(context->map, rest, &part);) {
        rest.start =
            recorded_map_first_hole(context->map, (vmsim_range_t){part.range.start, rest.end});
        stretch.address = part.range.start;
        stretch.length = stretch.new_length = rest.start - part.range.start;
        stretch.result = call->result + (stretch.address - call->address);
        remap_range(context, &stretch);
    }
    context->call = call;
}

/*
 * Whether the break at `end` starts a new heap instead of resizing the known one. It does if there
 * is no heap yet, if a mere query shows that the break has moved, if a mapping lies in the way, or
 * if it seems to be another process's.
 */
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

/*
 * Adds a block from the heap's top to `end`. Its offsets count from a multiple of the largest page
 * size into the heap, so that a replay with larger pages rounds the heap as a whole.
 */
static void grow_heap(struct call_context *context, vmsim_range_t pages, uint64_t end)
{
    enum { LARGEST_PAGE = 64 * KIB };
    struct event event = {
        .kind = EVENT_MAP,
        .heap = true,
        .extent.length = end - pages.end,
        .where = {.kind = ADDRESS_FIXED,
                  .address = pages.end,
                  .recorded = pages.end,
                  .role = ROLE_HEAP},
        .content = {.kind = VMSIM_KIND_ANONYMOUS,
                    .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE,
                    .flags = range_is_empty(pages) ? CONTENT_HEAP_START : 0},
    };
    struct recorded_range top;
    if (!range_is_empty(pages) &&
        recorded_map_first(context->map, (vmsim_range_t){pages.end - TRACE_PAGE, pages.end},
                           &top)) {
        struct recorded_block *below = &context->map->blocks[top.block];
        below->references++;
        event.where.kind = ADDRESS_ANCHORED;
        event.where.anchor = top.block;
        event.where.distance = (int64_t)(pages.end - below->recorded.start);
        event.extent.offset = (pages.end - below->recorded.start) % LARGEST_PAGE;
    }
    if (!range_set_remove(&context->space->unforked, (vmsim_range_t){pages.end, end}) ||
        !range_set_remove(&context->space->huge.ranges, (vmsim_range_t){pages.end, end})) {
        context->outcome = TRANSLATION_NO_MEMORY;
    }
    const uint32_t block = emit_new_block(context, (vmsim_range_t){pages.end, end}, &event);
    if (block != NO_BLOCK) {
        context->map->blocks[block].recorded.start -= event.extent.offset;
    }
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

/* Unmaps what is left of the block that starts at the address. */
static void on_shmdt(struct call_context *context, const struct call *call)
{
    struct recorded_range part;
    if (!recorded_map_first(context->map, (vmsim_range_t){call->address, call->address + 1},
                            &part) ||
        context->map->blocks[part.block].recorded.start != call->address) {
        emit_bare(context, EVENT_UNKNOWN);
        return;
    }
    emit_unmap_block(context, part.block);
}

/* Makes each unknown page a block of its own, at its recorded address and with every access. */
static void map_implied_pages(struct call_context *context, vmsim_range_t pages)
{
    for (uint64_t page = pages.start; page < pages.end; page += TRACE_PAGE) {
        if (!recorded_map_covers(context->map, (vmsim_range_t){page, page + TRACE_PAGE})) {
            emit_new_block(context, (vmsim_range_t){page, page + TRACE_PAGE},
                           &(struct event){.kind = EVENT_MAP,
                                           .extent.length = TRACE_PAGE,
                                           .where = {.kind = ADDRESS_FIXED,
                                                     .address = page,
                                                     .recorded = page,
                                                     .implied = true},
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
                            .content = {.prot = call->content.prot,
                                        .flags = go_touch_flag(&context->space->go, call)}});
    }
}

/* With PROT_GROWSDOWN, a protect reaches down to the start of the mapping that it begins in. */
static vmsim_range_t protected_range(const struct recorded_map *map, const struct call *call)
{
    vmsim_range_t range = call_argument_range(call);
    struct range_cursor cursor;
    if ((call->content.flags & CONTENT_GROWSDOWN) && !range_is_empty(range) &&
        range_index_seek(&map->ranges, range.start, &cursor)) {
        range.start = min_u64(range.start, range_at(&cursor).start);
    }
    return range;
}

static void on_advice(struct call_context *context, const struct call *call)
{
    struct event event = {.kind = EVENT_ADVISE, .content = call->content};
    event.content.flags |= go_advice_flag(&context->space->go, call);
    apply_to_range(context, call_argument_range(call), &event);
}

enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, struct guesses *guesses,
                                       const struct event_sink *sink)
{
    assert(is_memory_call(call->kind));
    struct call rounded;
    call = call->kind == CALL_MREMAP ? huge_ranges_round(&space->huge, call, &rounded) : call;
    struct call_context context = {call,    space, &space->map, queue,
                                   guesses, sink,  TRANSLATED,  false};
    if (!unforked_follow(&space->unforked, call) || !huge_ranges_follow(&space->huge, call)) {
        return TRANSLATION_NO_MEMORY;
    }
    if (call->error != CALL_SUCCEEDED) {
        translate_failed_call(&context, call);
        return context.outcome;
    }
    if (is_marked(space, call)) {
        translate_marked_call(&context, call);
    } else if (call->kind == CALL_TOUCH) {
        on_touch(&context, call);
    } else if (call->kind == CALL_MMAP || call->kind == CALL_SHMAT) {
        translate_mmap(&context, call);
    } else if (call->kind == CALL_MUNMAP) {
        apply_to_range(&context, call_argument_range(call),
                       &(struct event){.kind = EVENT_UNMAP, .by_munmap = true});
    } else if (call->kind == CALL_MPROTECT) {
        apply_to_range(&context, protected_range(&space->map, call),
                       &(struct event){.kind = EVENT_PROTECT, .content.prot = call->content.prot});
    } else if (call->kind == CALL_MADVISE && call->content.advice != ADVICE_NONE) {
        on_advice(&context, call);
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
