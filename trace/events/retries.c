#include "trace/events/retries.h"

/*
 * A chunk is writable memory of exactly this size, which is what PHP and jemalloc ask for. Linux
 * aligns it unasked, so a recording never shows its retry. malloc adds a header, and a stack has a
 * flag, so a program that maps many chunks most likely wants them aligned.
 */
#define CHUNK_SIZE (2 * MIB)
enum { CHUNKS_FOR_GUESS = 8 };

static bool is_touched_before(struct call_queue *queue, vmsim_range_t range, uint32_t end)
{
    for (uint32_t i = 0; i < end; i++) {
        const struct call *call = queue_at(queue, i);
        if (call->kind == CALL_TOUCH && ranges_overlap(call_argument_range(call), range)) {
            return true;
        }
    }
    return false;
}

struct second_try find_second_try(struct call_queue *queue, const struct call *mmap)
{
    const struct second_try none = {0};
    uint32_t position = 0;
    if (!is_trimmable(mmap) || !queue_find_step(queue, mmap, &position)) {
        return none;
    }
    const struct call *munmap = queue_at(queue, position);
    if (munmap->kind != CALL_MUNMAP || munmap->address != mmap->result ||
        munmap->length != mmap->length ||
        is_touched_before(queue, call_result_range(mmap), position)) {
        return none;
    }
    position++;
    return queue_find_step(queue, mmap, &position) && queue_at(queue, position)->kind == CALL_MMAP
               ? (struct second_try){queue_at(queue, position), position}
               : none;
}

static bool asks_for_any_address(const struct call *mmap)
{
    return is_trimmable(mmap) && mmap->address == 0 && mmap->align_log2 == 0;
}

struct trimming recognise_retry(struct call_queue *queue, const struct call *mmap,
                                struct second_try second)
{
    const struct call *larger = second.mmap;
    if (!asks_for_any_address(mmap) || !asks_for_any_address(larger) ||
        larger->length <= mmap->length || larger->content.prot != mmap->content.prot ||
        larger->content.flags != mmap->content.flags ||
        larger->content.merge_key != mmap->content.merge_key ||
        ((larger->flags ^ mmap->flags) & CALL_BELOW_2G)) {
        return (struct trimming){0};
    }
    /* A first try of the size that is kept is evidence enough for a lone cut. */
    struct trim_habits habits = {.of = {{.length = larger->length, .keep = mmap->length}}};
    const struct trimming trimming =
        recognise_trimming(&habits, queue, second.position + 1, larger);
    return trimming.trim.keep == mmap->length && !is_aligned(mmap->result, trimming.trim.align)
               ? trimming
               : (struct trimming){0};
}

/* An allocator that retries a large block also wants its own chunks, of one alignment, aligned. */
static bool fits_habit(const struct retry_habit *habit, const struct call *mmap)
{
    return habit->keep != 0 && (mmap->length == habit->keep || mmap->length == habit->align) &&
           mmap->content.prot == habit->prot && mmap->content.flags == habit->flags;
}

void learn_retry(struct retry_habits *habits, const struct call *larger, struct trim trim)
{
    for (uint32_t i = 0; i < HABIT_CAPACITY; i++) {
        if (habits->of[i].keep == trim.keep && habits->of[i].align == trim.align) {
            return;
        }
    }
    habits->of[habits->next] =
        (struct retry_habit){trim.keep, trim.align, larger->length - trim.keep,
                             larger->content.prot, larger->content.flags};
    habits->next = (habits->next + 1) % HABIT_CAPACITY;
    habits->count += habits->count < HABIT_CAPACITY;
}

static bool is_chunk(const struct call *call)
{
    return call->length == CHUNK_SIZE && asks_for_any_address(call) &&
           call->error == CALL_SUCCEEDED && (call->content.prot & VMSIM_PROT_WRITE) &&
           !(call->content.flags & (CONTENT_STACK | CONTENT_GROWSDOWN));
}

/* Counts the chunk that `mmap` maps, and looks ahead for more, so that the first are not missed. */
static bool maps_many_chunks(struct retry_habits *habits, struct call_queue *queue,
                             const struct call *mmap)
{
    if (habits->chunks < CHUNKS_FOR_GUESS) {
        uint32_t chunks = ++habits->chunks;
        for (uint32_t i = 0; i < queue->count; i++) {
            const struct call *call = queue_at(queue, i);
            if (follows_in_thread(call, mmap) && call->kind == CALL_EXEC) {
                break;
            }
            chunks += follows_in_thread(call, mmap) && is_chunk(call) &&
                      is_aligned(call->result, CHUNK_SIZE);
        }
        habits->chunks = chunks >= CHUNKS_FOR_GUESS ? CHUNKS_FOR_GUESS : habits->chunks;
    }
    return habits->chunks == CHUNKS_FOR_GUESS;
}

struct retry_habit infer_retry(struct retry_habits *habits, struct call_queue *queue,
                               const struct call *mmap, bool *is_guess)
{
    struct retry_habit inferred = {0};
    *is_guess = false;
    for (uint32_t i = 0; i < habits->count && asks_for_any_address(mmap); i++) {
        struct retry_habit *habit = &habits->of[i];
        if (fits_habit(habit, mmap) && is_aligned(mmap->result, habit->align)) {
            inferred = *habit;
            inferred.keep = mmap->length;
        } else if (fits_habit(habit, mmap)) {
            /* The program has kept a misaligned block, so this size says nothing any more. */
            habit->keep = 0;
        }
    }
    if (inferred.keep == 0 && is_chunk(mmap)) {
        habits->accepts_any_chunk |= !is_aligned(mmap->result, CHUNK_SIZE);
        *is_guess = !habits->accepts_any_chunk && maps_many_chunks(habits, queue, mmap);
    }
    return *is_guess ? (struct retry_habit){.keep = CHUNK_SIZE,
                                            .align = CHUNK_SIZE,
                                            .slack = CHUNK_SIZE - TRACE_PAGE}
                     : inferred;
}
