#include "trace/events/memory_calls.h"

#include "trace/events/trimming.h"

/* A break that jumps this far, called by another guessed thread, is another process's heap. */
#define FOREIGN_HEAP_DISTANCE GIB

/* One call on its way to becoming events. After a failure the rest of the steps do nothing. */
struct job {
    struct recorded_space *space;
    struct layout *layout;
    const struct event_sink *sink;
    enum translation outcome;
    bool begun;
};

static void emit(struct job *job, struct event *event)
{
    event->space = job->space->id;
    event->begins_call = !job->begun;
    job->begun = true;
    if (job->outcome == TRANSLATED && !job->sink->accept(job->sink->context, event)) {
        job->outcome = TRANSLATION_STOPPED;
    }
}

static void emit_bare(struct job *job, enum event_kind kind)
{
    emit(job, &(struct event){.kind = kind});
}

static void cut(struct job *job, vmsim_range_t range)
{
    if (!layout_cut(job->layout, range)) {
        job->outcome = TRANSLATION_NO_MEMORY;
    }
}

/* Emits `event` for each piece in the range. Returns whether they covered all of it. */
static bool for_each_piece(struct job *job, vmsim_range_t range, struct event *event)
{
    bool covered = true;
    struct piece piece;
    while (job->outcome == TRANSLATED && layout_first_piece(job->layout, range, &piece)) {
        covered &= piece.range.start == range.start;
        event->extent = piece_extent(job->layout, piece);
        emit(job, event);
        event->content.offset += range_size(piece.range);
        if (event->kind == EVENT_UNMAP) {
            cut(job, piece.range);
        }
        range.start = piece.range.end;
    }
    return covered && range_is_empty(range);
}

static void apply_to_range(struct job *job, vmsim_range_t range, struct event *event)
{
    if (!for_each_piece(job, range, event)) {
        emit_bare(job, EVENT_UNKNOWN);
    }
}

static void clear(struct job *job, vmsim_range_t range)
{
    for_each_piece(job, range, &(struct event){.kind = EVENT_UNMAP});
}

/*
 * Makes `range` a new block, and emits the event that creates it. Whatever the layout still has
 * there was replaced, or freed by a call that the log lacks.
 */
static uint32_t add_block(struct job *job, vmsim_range_t range, struct event *event)
{
    const uint32_t anchor = event->where.kind == ADDRESS_ANCHORED ? event->where.anchor : NO_BLOCK;
    clear(job, range);
    const uint32_t block =
        job->outcome == TRANSLATED ? layout_add(job->layout, range, anchor) : NO_BLOCK;
    if (block != NO_BLOCK) {
        event->extent.block = block;
        emit(job, event);
    } else if (job->outcome == TRANSLATED) {
        job->outcome = TRANSLATION_NO_MEMORY;
    }
    return block;
}

/* Takes a reference to the anchor, if there is one, which add_block passes to the new block. */
static struct address_request fixed_site(const struct job *job, vmsim_range_t range)
{
    struct address_request site = {
        .kind = ADDRESS_FIXED, .address = range.start, .recorded = range.start};
    const uint32_t near = layout_block_near(job->layout, range);
    if (near != NO_BLOCK) {
        struct block *anchor = &job->layout->blocks[near];
        anchor->references++;
        site.kind = ADDRESS_ANCHORED;
        site.anchor = near;
        site.distance = (int64_t)range.start - (int64_t)anchor->recorded.start;
    }
    return site;
}

/*
 * A hint that the kernel refused was taken: by a block, which moves with the policy, or by memory
 * that the log does not show. Either way it is no more usable in a replay.
 */
static struct address_request site_of(const struct job *job, const struct call *call)
{
    struct address_request site = {.address = call->address, .recorded = call->result};
    if (call->flags & CALL_FIXED) {
        site = fixed_site(job, call_result_range(call));
    } else if (call->address != 0 && (call->result == align_down(call->address, TRACE_PAGE) ||
                                      call->result == align_up(call->address, TRACE_PAGE))) {
        site.kind = ADDRESS_HINTED;
        site.address = call->result;
    } else if (call->address != 0 && call->result >= FIRST_MADE_UP_ADDRESS) {
        /* No kernel has seen this hint, so none has refused it. */
        site.kind = ADDRESS_HINTED;
        site.address = align_down(call->address, TRACE_PAGE);
    }
    site.align_log2 = call->align_log2;
    site.below_2g = (call->flags & CALL_BELOW_2G) != 0;
    return site;
}

/* A recording that needed only one cut may need two at another address: that call makes both. */
static void mark_trim(const struct job *job, struct call *munmap, const struct trimming *trimming,
                      uint32_t block, uint64_t whole_length)
{
    if (munmap) {
        const uint32_t side = munmap == trimming->head ? TRIM_HEAD : TRIM_TAIL;
        munmap->flags |= CALL_TRIMS;
        munmap->trim = trimming->trim;
        munmap->trim.sides = trimming->head && trimming->tail ? side : TRIM_HEAD | TRIM_TAIL;
        munmap->trimmed = block;
        munmap->trimmed_in = job->space->serial;
        munmap->new_length = whole_length;
        job->layout->blocks[block].references++;
    }
}

static void on_mmap(struct job *job, const struct call *call, struct call_queue *queue)
{
    const vmsim_range_t range = call_result_range(call);
    if ((call->flags & CALL_FIXED) && layout_covers(job->layout, range)) {
        for_each_piece(job, range,
                       &(struct event){.kind = EVENT_OVERLAY, .content = call->content});
        return;
    }
    const struct trimming trimming = recognise_trimming(queue, call);
    struct event event = {
        .kind = EVENT_MAP,
        .extent.length = call->length,
        .where = site_of(job, call),
        .content = call->content,
        .trim = trimming.trim,
    };
    if (trimming.trim.align != 0) {
        clear(job, range);
    }
    const uint32_t block = add_block(job, trimming.kept, &event);
    if (block != NO_BLOCK) {
        mark_trim(job, trimming.head, &trimming, block, call->length);
        mark_trim(job, trimming.tail, &trimming, block, call->length);
    }
}

static void on_munmap(struct job *job, const struct call *call)
{
    if (!(call->flags & CALL_TRIMS) || call->trimmed_in != job->space->serial) {
        apply_to_range(job, call_argument_range(call), &(struct event){.kind = EVENT_UNMAP});
        return;
    }
    emit(job, &(struct event){
                  .kind = EVENT_TRIM,
                  .extent = {.length = call->new_length, .block = call->trimmed},
                  .trim = call->trim,
              });
    layout_release(job->layout, call->trimmed);
}

static void remap(struct job *job, struct piece source, vmsim_range_t target, struct event *event)
{
    event->kind = EVENT_REMAP;
    event->source = piece_extent(job->layout, source);
    event->extent.length = range_size(target);
    event->where.recorded = target.start;
    if (!range_is_empty(source.range)) {
        cut(job, source.range);
    }
    add_block(job, target, event);
}

static void on_mremap(struct job *job, const struct call *call)
{
    const vmsim_range_t old = call_argument_range(call);
    const vmsim_range_t target = call_result_range(call);
    if (target.start == old.start && target.end <= old.end) {
        apply_to_range(job, (vmsim_range_t){target.end, old.end},
                       &(struct event){.kind = EVENT_UNMAP});
        return;
    }
    const uint64_t carried = max_u64(min_u64(call->length, call->new_length), TRACE_PAGE);
    struct piece source;
    if (!layout_first_piece(job->layout, (vmsim_range_t){old.start, old.start + carried},
                            &source) ||
        source.range.start != old.start) {
        emit_bare(job, EVENT_UNKNOWN);
        return;
    }
    struct event event = {.where.kind =
                              call->flags & CALL_MAY_MOVE ? ADDRESS_ANYWHERE : ADDRESS_IN_PLACE};
    if (call->flags & CALL_FIXED) {
        event.where = fixed_site(job, target);
    }
    if ((call->flags & CALL_KEEP_SOURCE) || call->length == 0) {
        /* A source of no length shows what the new block holds, and stays where it is. */
        source.range.end = source.range.start;
    } else {
        /* The old range may span blocks that were neighbours. The first stands for them all. */
        clear(job, (vmsim_range_t){source.range.end, old.end});
    }
    remap(job, source, target, &event);
}

static bool is_other_heap(const struct job *job, const struct call *call, uint64_t end)
{
    const struct heap *heap = &job->space->heap;
    const uint64_t distance = max_u64(end, heap->pages.end) - min_u64(end, heap->pages.end);
    struct piece obstacle;
    return !heap->known || (call->address == 0 && distance != 0) ||
           layout_first_piece(job->layout, (vmsim_range_t){heap->pages.end, end}, &obstacle) ||
           (job->space->has_guessed_threads && call->pid != heap->last_caller &&
            distance >= FOREIGN_HEAP_DISTANCE);
}

static void grow_heap(struct job *job, vmsim_range_t pages, uint64_t end)
{
    struct event event = {
        .kind = EVENT_MAP,
        .heap = true,
        .content = {.kind = VMSIM_KIND_ANONYMOUS, .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE},
    };
    struct piece top = {.range = {0, 0}};
    for (vmsim_range_t rest = pages; layout_first_piece(job->layout, rest, &top);) {
        rest.start = top.range.end;
    }
    if (!range_is_empty(top.range) && top.range.end == pages.end) {
        remap(job, top, (vmsim_range_t){top.range.start, end}, &event);
        return;
    }
    event.extent.length = end - pages.end;
    event.where = (struct address_request){
        .kind = ADDRESS_FIXED, .address = pages.end, .recorded = pages.end};
    add_block(job, (vmsim_range_t){pages.end, end}, &event);
}

/* The heap starts at the first break that the log shows. */
static void on_brk(struct job *job, const struct call *call)
{
    struct heap *heap = &job->space->heap;
    const uint64_t end = align_up(call->result, TRACE_PAGE);
    if (is_other_heap(job, call, end)) {
        heap->pages.start = end;
    } else if (end > heap->pages.end) {
        grow_heap(job, heap->pages, end);
    } else {
        clear(job, (vmsim_range_t){max_u64(end, heap->pages.start), heap->pages.end});
    }
    *heap = (struct heap){true, {min_u64(heap->pages.start, end), end}, call->pid};
}

static void on_shmdt(struct job *job, const struct call *call)
{
    struct piece piece;
    if (!layout_first_piece(job->layout, (vmsim_range_t){call->address, call->address + 1},
                            &piece) ||
        job->layout->blocks[piece.block].recorded.start != call->address) {
        emit_bare(job, EVENT_UNKNOWN);
        return;
    }
    const uint32_t segment = piece.block;
    for (vmsim_range_t rest = job->layout->blocks[segment].recorded;
         job->outcome == TRANSLATED && layout_first_piece(job->layout, rest, &piece);
         rest.start = piece.range.end) {
        if (piece.block == segment) {
            clear(job, piece.range);
        }
    }
}

static void map_implied_pages(struct job *job, vmsim_range_t pages)
{
    for (uint64_t page = pages.start; page < pages.end; page += TRACE_PAGE) {
        if (!layout_covers(job->layout, (vmsim_range_t){page, page + TRACE_PAGE})) {
            add_block(
                job, (vmsim_range_t){page, page + TRACE_PAGE},
                &(struct event){.kind = EVENT_MAP,
                                .extent.length = TRACE_PAGE,
                                .where = {.kind = ADDRESS_FIXED, .address = page, .recorded = page},
                                .content.prot = VMSIM_PROT_ALL});
        }
    }
}

static void on_touch(struct job *job, const struct call *call)
{
    const vmsim_range_t pages = {align_down(call->address, TRACE_PAGE),
                                 align_up(call->address + call->length, TRACE_PAGE)};
    if (call->flags & CALL_MAPS_ITSELF) {
        map_implied_pages(job, pages);
    }
    if (call->length > 0) {
        apply_to_range(
            job, pages,
            &(struct event){.kind = call->flags & CALL_IS_ACCESS ? EVENT_ACCESS : EVENT_TOUCH,
                            .content.prot = call->content.prot});
    }
}

enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, const struct event_sink *sink)
{
    struct job job = {space, &space->layout, sink, TRANSLATED, false};
    if (call->kind == CALL_TOUCH) {
        on_touch(&job, call);
    } else if (call->kind == CALL_MMAP || call->kind == CALL_SHMAT) {
        on_mmap(&job, call, queue);
    } else if (call->kind == CALL_MUNMAP) {
        on_munmap(&job, call);
    } else if (call->kind == CALL_MPROTECT) {
        apply_to_range(&job, call_argument_range(call),
                       &(struct event){.kind = EVENT_PROTECT, .content.prot = call->content.prot});
    } else if (call->kind == CALL_MADVISE && (call->flags & CALL_DISCARDS)) {
        apply_to_range(&job, call_argument_range(call), &(struct event){.kind = EVENT_DISCARD});
    } else if (call->kind == CALL_MREMAP) {
        on_mremap(&job, call);
    } else if (call->kind == CALL_BRK) {
        on_brk(&job, call);
    } else if (call->kind == CALL_SHMDT) {
        on_shmdt(&job, call);
    }
    if (!job.begun) {
        emit_bare(&job, EVENT_NOTHING);
    }
    return job.outcome;
}
