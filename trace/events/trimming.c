#include "trace/events/trimming.h"

/*
 * A single cut that happens to leave a small alignment is more likely a program giving memory back.
 * Cuts at both ends are evidence enough at any alignment, and so is a habit of making them.
 */
#define LEAST_ONE_SIDED_ALIGNMENT (64 * KIB)

/* The calls with which the same thread goes on after a mmap, as far as they fit the pattern. */
struct later_calls {
    const struct call *overlay; /* the loader maps its file into the aligned part before it trims */
    struct call *head;
    struct call *tail;
    uint32_t start;    /* the position of the first call after the mmap */
    uint32_t head_end; /* the position after the head's munmap, or 0 */
    uint32_t tail_end;
};

/* Adds a call to `seen` if it fits the pattern. Returns whether a further call could still fit. */
static bool match_call(struct later_calls *seen, struct call *call, uint32_t position,
                       vmsim_range_t mapped)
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
        seen->head_end = position + 1;
        return range.end < mapped.end && !seen->tail;
    }
    if (call->kind == CALL_MUNMAP && range.end == mapped.end && !seen->tail) {
        seen->tail = call;
        seen->tail_end = position + 1;
        return !seen->head;
    }
    return false;
}

bool next_step_is_within(struct call_queue *queue, const struct call *mmap)
{
    uint32_t position = 0;
    return queue_find_step(queue, mmap, &position) &&
           range_contains(call_result_range(mmap), call_argument_range(queue_at(queue, position)));
}

static struct later_calls find_later_calls(struct call_queue *queue, uint32_t start,
                                           const struct call *mmap)
{
    struct later_calls seen = {.start = start};
    uint32_t position = start;
    while (queue_find_step(queue, mmap, &position) &&
           match_call(&seen, queue_at(queue, position), position, call_result_range(mmap))) {
        position++;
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
    if (align == 0 || !is_aligned(kept.start, align)) {
        return none;
    }
    return (struct trimming){.trim = {.align = align,
                                      .keep = range_size(kept),
                                      .always_cuts_head = kept.start - mapped.start == align},
                             .kept = kept,
                             .head = seen.head,
                             .tail = seen.tail,
                             .start = seen.start,
                             .end = (uint32_t)max_u64(seen.head_end, seen.tail_end)};
}

static bool reaches_slack(const struct call *call, const struct call *mmap, vmsim_range_t kept)
{
    const vmsim_range_t range = call_argument_range(call);
    return follows_in_thread(call, mmap) && !range_is_empty(range) &&
           ranges_overlap(range, call_result_range(mmap)) && !range_contains(kept, range);
}

bool changes_slack(const struct call *call, const struct call *mmap, vmsim_range_t kept)
{
    return (call->kind == CALL_MPROTECT || call->kind == CALL_MADVISE) &&
           reaches_slack(call, mmap, kept);
}

/*
 * Memory that the program touches, or singles out in any way, is not slack. It may only protect or
 * advise all that is mapped at the time, as V8 does.
 */
static bool leaves_slack_unused(struct call_queue *queue, const struct call *mmap,
                                const struct trimming *trimming)
{
    vmsim_range_t mapped = call_result_range(mmap);
    uint64_t changed_at = 0;
    for (uint32_t i = trimming->start; i < trimming->end; i++) {
        const struct call *call = queue_at(queue, i);
        if (call == trimming->head || call == trimming->tail) {
            /* A cut that overlaps a change in time could be moved in front of it. */
            if (changed_at != 0 && call->first_line <= changed_at) {
                return false;
            }
            mapped.start = call == trimming->head ? trimming->kept.start : mapped.start;
            mapped.end = call == trimming->tail ? trimming->kept.end : mapped.end;
        } else if (changes_slack(call, mmap, trimming->kept)) {
            if (call->address != mapped.start || call->length != range_size(mapped)) {
                return false;
            }
            changed_at = call->last_line;
        } else if (call->kind == CALL_TOUCH && reaches_slack(call, mmap, trimming->kept)) {
            return false;
        }
    }
    return true;
}

/*
 * Whether there is evidence enough for the trimming. A small one is learnt as a habit.
 */
static bool is_credible(struct trim_habits *habits, const struct call *mmap,
                        struct trimming *trimming)
{
    struct trim *trim = &trimming->trim;
    if (trim->align >= LEAST_ONE_SIDED_ALIGNMENT) {
        return true;
    }
    const bool cuts_both = trimming->head && trimming->tail;
    for (uint32_t i = 0; i < HABIT_CAPACITY; i++) {
        struct trim_habit *habit = &habits->of[i];
        if (habit->length == mmap->length && habit->keep == trim->keep) {
            /* Only a start that was aligned, and so had one cut, shows which part is kept. */
            trim->always_cuts_head |= cuts_both && habit->always_cuts_head;
            habit->always_cuts_head = trim->always_cuts_head;
            return true;
        }
    }
    if (cuts_both) {
        habits->of[habits->next] = (struct trim_habit){.length = mmap->length, .keep = trim->keep};
        habits->next = (habits->next + 1) % HABIT_CAPACITY;
    }
    return cuts_both;
}

static struct trimming check_cuts(struct trim_habits *habits, struct call_queue *queue,
                                  const struct call *mmap, struct later_calls seen)
{
    struct trimming trimming = infer_trimming(call_result_range(mmap), seen);
    return trimming.trim.align != 0 && leaves_slack_unused(queue, mmap, &trimming) &&
                   is_credible(habits, mmap, &trimming)
               ? trimming
               : (struct trimming){.kept = call_result_range(mmap)};
}

struct trimming recognise_trimming(struct trim_habits *habits, struct call_queue *queue,
                                   uint32_t start, const struct call *mmap)
{
    if (!is_trimmable(mmap)) {
        return (struct trimming){.kept = call_result_range(mmap)};
    }
    struct later_calls seen = find_later_calls(queue, start, mmap);
    const struct trimming both = check_cuts(habits, queue, mmap, seen);
    if (both.trim.align != 0 || !seen.head || !seen.tail) {
        return both;
    }
    /* The two cuts are no trimming together. The later may be unrelated, so try the first alone. */
    if (seen.head_end < seen.tail_end) {
        seen.tail = NULL;
        seen.tail_end = 0;
    } else {
        seen.head = NULL;
        seen.head_end = 0;
    }
    return check_cuts(habits, queue, mmap, seen);
}
