#include "trace/events/trimming.h"

/*
 * A single cut that happens to leave a small alignment is more likely a program giving memory back.
 * Cuts at both ends are evidence enough at any alignment.
 */
#define LEAST_ONE_SIDED_ALIGNMENT (64 * KIB)

/* The calls that the same thread makes right after a mmap, as far as they fit the pattern. */
struct later_calls {
    const struct call *overlay; /* the loader maps its file into the aligned part before it trims */
    struct call *head;
    struct call *tail;
};

/* Adds a call to `seen` if it fits the pattern. Returns whether a further call could still fit. */
static bool match_call(struct later_calls *seen, struct call *call, vmsim_range_t mapped)
{
    const vmsim_range_t range = call_argument_range(call);
    if (!range_contains(mapped, range) || range_is_empty(range)) {
        return false;
    }
    if (call->kind == CALL_MMAP && (call->flags & CALL_FIXED) && !seen->overlay && !seen->head &&
        !seen->tail) {
        seen->overlay = call;
        return true;
    }
    if (call->kind == CALL_MUNMAP && range.start == mapped.start && !seen->head) {
        seen->head = call;
        return range.end < mapped.end && !seen->tail;
    }
    if (call->kind == CALL_MUNMAP && range.end == mapped.end && !seen->tail) {
        seen->tail = call;
        return !seen->head;
    }
    return false;
}

static struct later_calls find_later_calls(struct call_queue *queue, const struct call *mmap)
{
    struct later_calls seen = {0};
    for (uint32_t i = 0; i < queue->count; i++) {
        struct call *call = queue_at(queue, i);
        /* On a terminal, the lines of the only task have no pid. */
        if ((call->pid == mmap->pid || call->pid == 0) && call->error == CALL_SUCCEEDED &&
            call->kind != CALL_SETTING && !match_call(&seen, call, call_result_range(mmap))) {
            break;
        }
    }
    return seen;
}

/*
 * Works out the alignment from the slack that was cut off, or returns 0 if none explains it. The
 * slack equals the alignment (glibc, the JVM) or is one page less (jemalloc, V8). The dynamic
 * loader leaves more than that around a small library.
 */
static uint64_t alignment_for(uint64_t slack, bool by_loader)
{
    if (by_loader || is_power_of_two(slack + TRACE_PAGE)) {
        return bit_u64(highest_bit(slack + TRACE_PAGE));
    }
    return is_power_of_two(slack) ? slack : 0;
}

/* States the cuts as an alignment if they look like trimming. Otherwise `trim.align` is 0. */
static struct trimming infer_trimming(vmsim_range_t mapped, struct later_calls seen)
{
    const struct trimming none = {.kept = mapped};
    const vmsim_range_t kept = {seen.head ? call_argument_range(seen.head).end : mapped.start,
                                seen.tail ? seen.tail->address : mapped.end};
    if ((!seen.head && !seen.tail) || range_is_empty(kept) ||
        (seen.overlay && (seen.overlay->address != kept.start ||
                          call_argument_range(seen.overlay).end != kept.end))) {
        return none;
    }
    const uint64_t align =
        alignment_for(range_size(mapped) - range_size(kept), seen.overlay != NULL);
    if (align == 0 || !is_aligned(kept.start, align) ||
        (align < LEAST_ONE_SIDED_ALIGNMENT && !(seen.head && seen.tail))) {
        return none;
    }
    return (struct trimming){
        {.align = align, .keep = range_size(kept)}, kept, seen.head, seen.tail};
}

struct trimming recognise_trimming(struct call_queue *queue, const struct call *mmap)
{
    const vmsim_range_t mapped = call_result_range(mmap);
    if (mmap->content.kind != VMSIM_KIND_ANONYMOUS || (mmap->flags & (CALL_FIXED | CALL_MADE_UP))) {
        return (struct trimming){.kept = mapped};
    }
    struct later_calls seen = find_later_calls(queue, mmap);
    const struct trimming both = infer_trimming(mapped, seen);
    if (both.trim.align != 0 || !seen.head || !seen.tail) {
        return both;
    }
    /* The two cuts are no trimming together. The later may be unrelated, so try the first alone. */
    *(seen.head->last_line < seen.tail->last_line ? &seen.tail : &seen.head) = NULL;
    return infer_trimming(mapped, seen);
}
