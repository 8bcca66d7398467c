/*
 * A program may look at the address of a new block, unmap it at once, and map again. PHP, jemalloc
 * and mimalloc do so if it is misaligned, and then map more and trim that. This recognises such a
 * retry, and the mmaps that would have been retried had they not come out aligned.
 */
#ifndef TRACE_EVENTS_RETRIES_H
#define TRACE_EVENTS_RETRIES_H

#include "trace/events/trimming.h"

/* A mmap whose thread unmaps all of it, with no touch in sight, and maps again. */
struct second_try {
    struct call *mmap; /* still in the queue; null if there is no second try */
    uint32_t position;
};

/* A retry that a space has been seen to make. */
struct retry_habit {
    uint64_t keep; /* 0 in an unused entry */
    uint64_t align;
    uint64_t slack;
    vmsim_prot_t prot;
    uint32_t flags; /* a set of enum content_flag */
};

/* What a space's mmaps have shown so far. All zeros means nothing. */
struct retry_habits {
    struct retry_habit of[HABIT_CAPACITY];
    uint32_t count;
    uint32_t next;   /* the entry to be replaced next */
    uint32_t chunks; /* how many aligned chunks it is known to map, up to enough for a guess */
    bool accepts_any_chunk; /* it has kept a chunk that was misaligned */
};

/* `mmap` must have just left the queue, here and below. */
struct second_try find_second_try(struct call_queue *queue, const struct call *mmap);

/* Returns the second try's trimming if the two tries are a retry. Otherwise `trim.align` is 0. */
struct trimming recognise_retry(struct call_queue *queue, const struct call *mmap,
                                struct second_try second);

void learn_retry(struct retry_habits *habits, const struct call *larger, struct trim trim);

/*
 * Tells what the program would have done had `mmap`, which it kept whole, been misaligned. `keep`
 * is 0 for nothing. Sets `*is_guess` if the answer rests on no retry that the space has made.
 */
struct retry_habit infer_retry(struct retry_habits *habits, struct call_queue *queue,
                               const struct call *mmap, bool *is_guess);

#endif
