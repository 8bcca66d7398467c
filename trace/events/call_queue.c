/*
 * A log shows that two threads' calls overlapped, but not which of them the kernel ran first. Their
 * results show that:
 *
 *     - A mmap that reuses memory ran after the munmap that freed it.
 *     - Of two mmaps, the earlier got the higher address, because the kernel works downwards. That
 *       does not hold if the higher one reuses memory that was freed only after the other ended.
 *     - A mmap that does not reuse a munmap's memory goes before it. Either it really ran first,
 *       or the order made no difference to its address.
 */
#include "trace/events/call_queue.h"

#include <assert.h>

/*
 * To align a large mapping, the kernel looks for a gap that is this much larger than the mapping.
 */
#define ALIGNMENT_PADDING (2 * MIB)

void queue_push(struct call_queue *queue, const struct call *call)
{
    assert(queue->count < QUEUE_CAPACITY);
    const bool can_race = is_memory_call(call->kind) && call->error == CALL_SUCCEEDED;
    for (uint32_t i = queue->count; can_race && i > 0; i--) {
        struct call *earlier = queue_at(queue, i - 1);
        if (earlier->last_line < call->first_line) {
            break;
        }
        earlier->last_rival_line = call->last_line;
    }
    *queue_at(queue, queue->count++) = *call;
}

void queue_move_to_head(struct call_queue *queue, uint32_t position)
{
    assert(position < queue->count);
    const struct call moved = *queue_at(queue, position);
    for (uint32_t i = position; i > 0; i--) {
        *queue_at(queue, i) = *queue_at(queue, i - 1);
    }
    *queue_at(queue, 0) = moved;
}

/* Whether the kernel had to find free addresses for the call. */
static bool takes_memory(const struct call *call)
{
    if (call->error != CALL_SUCCEEDED) {
        return false;
    }
    if (call->kind == CALL_MREMAP) {
        return call->result != call->address || call->new_length > call->length;
    }
    return call->kind == CALL_MMAP && !(call->flags & CALL_FIXED);
}

static bool frees_memory(const struct call *call)
{
    return (call->kind == CALL_MUNMAP || call->kind == CALL_MREMAP) &&
           call->error == CALL_SUCCEEDED;
}

/* Whether `later`, which takes memory, got its address because `earlier` had run. */
static bool must_precede(const struct call *earlier, const struct call *later)
{
    vmsim_range_t needed = call_result_range(later);
    if (!takes_memory(earlier) && range_size(needed) >= ALIGNMENT_PADDING &&
        is_aligned(needed.start - later->content.offset, ALIGNMENT_PADDING)) {
        needed.start -= min_u64(needed.start, ALIGNMENT_PADDING);
        needed.end += ALIGNMENT_PADDING;
    }
    if (frees_memory(earlier) && ranges_overlap(call_argument_range(earlier), needed)) {
        return true;
    }
    return takes_memory(earlier) && earlier->result > later->result &&
           !(frees_memory(later) &&
             ranges_overlap(call_argument_range(later), call_result_range(earlier)));
}

/*
 * Whether the call at `position` got memory that was freed by a call begun after the line `limit`.
 */
static bool waits_for_memory(struct call_queue *queue, uint32_t position, uint64_t limit)
{
    const struct call *call = queue_at(queue, position);
    const uint64_t horizon = max_u64(call->last_line, call->last_rival_line);
    for (uint32_t i = 0; call->last_line > limit && i < queue->count; i++) {
        const struct call *other = queue_at(queue, i);
        if (other->last_line > horizon) {
            break;
        }
        if (other->first_line > limit && other->first_line < call->last_line &&
            frees_memory(other) &&
            ranges_overlap(call_argument_range(other), call_result_range(call))) {
            return true;
        }
    }
    return false;
}

/*
 * Finds a call that had begun by the line `limit`, and that must precede the call at `position`.
 * Only calls that overlap in time can be reordered, so the search ends after the last of those.
 */
static bool find_predecessor(struct call_queue *queue, uint32_t position, uint64_t limit,
                             uint32_t *found)
{
    const struct call *later = queue_at(queue, position);
    const uint64_t horizon = max_u64(later->last_line, later->last_rival_line);
    for (uint32_t i = 0; takes_memory(later) && i < queue->count; i++) {
        const struct call *earlier = queue_at(queue, i);
        if (earlier->last_line > horizon) {
            break;
        }
        if (i != position && earlier->first_line <= limit && must_precede(earlier, later) &&
            !(takes_memory(earlier) && waits_for_memory(queue, i, limit))) {
            *found = i;
            return true;
        }
    }
    return false;
}

/*
 * The oldest call is a munmap. Returns the position of a call that overlaps it, takes memory, and
 * has no call that must precede it, for that goes first. Returns 0 if there is none.
 */
static uint32_t first_ready_to_take_memory(struct call_queue *queue)
{
    const struct call *head = queue_at(queue, 0);
    for (uint32_t i = 1; i < queue->count && queue_at(queue, i)->last_line <= head->last_rival_line;
         i++) {
        const struct call *call = queue_at(queue, i);
        uint32_t predecessor;
        if (call->first_line < head->last_line && takes_memory(call) &&
            !find_predecessor(queue, i, call->last_line, &predecessor)) {
            return i;
        }
    }
    return 0;
}

uint32_t queue_winner_of_race(struct call_queue *queue)
{
    assert(queue->count > 0);
    /* No real log has a longer chain of predecessors, and a forged one could have a cycle. */
    enum { MAX_CHAIN = 64 };
    const struct call *head = queue_at(queue, 0);
    if (frees_memory(head) && !takes_memory(head)) {
        return first_ready_to_take_memory(queue);
    }
    uint32_t position = 0;
    for (uint32_t steps = 0; steps < MAX_CHAIN; steps++) {
        if (!find_predecessor(queue, position, head->last_line, &position)) {
            break;
        }
    }
    return position;
}

static bool is_step(const struct call *call)
{
    switch (call->kind) {
    case CALL_MPROTECT:
    case CALL_MADVISE:
    case CALL_TOUCH:
    case CALL_SHMGET:
    case CALL_SETTING:
    case CALL_CLOSE:
    case CALL_OBJECT:
        return false;
    default:
        return call->error == CALL_SUCCEEDED;
    }
}

bool queue_find_step(struct call_queue *queue, const struct call *earlier, uint32_t *position)
{
    for (uint32_t i = *position; i < queue->count; i++) {
        const struct call *call = queue_at(queue, i);
        if (follows_in_thread(call, earlier) && is_step(call)) {
            *position = i;
            return true;
        }
    }
    return false;
}

bool queue_has_rival_step(struct call_queue *queue, const struct call *earlier, uint32_t end)
{
    for (uint32_t i = 0; i < end; i++) {
        const struct call *call = queue_at(queue, i);
        if (is_step(call) && !follows_in_thread(call, earlier)) {
            return true;
        }
    }
    return false;
}

bool queue_find_clone(struct call_queue *queue, const struct call *call, uint32_t *position)
{
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct call *clone = queue_at(queue, i);
        if (clone->kind == CALL_CLONE && clone->result == call->pid &&
            clone->first_line < call->first_line) {
            *position = i;
            return true;
        }
    }
    return false;
}

struct call *queue_last_of(struct call_queue *queue, uint32_t pid)
{
    struct call *last = NULL;
    for (uint32_t i = 0; i < queue->count; i++) {
        struct call *call = queue_at(queue, i);
        if (call->kind == CALL_CLONE && call->result == pid) {
            break;
        }
        last = call->pid == pid ? call : last;
    }
    return last;
}
