/*
 * Allocators get aligned memory by mapping too much and unmapping the head and the tail. The sizes
 * of those cuts follow from the recorded address, so replaying them as they stand would misalign
 * the block under every other policy. This recognises the pattern and states it as an alignment.
 */
#ifndef TRACE_EVENTS_TRIMMING_H
#define TRACE_EVENTS_TRIMMING_H

#include "trace/events/call_queue.h"

struct trimming {
    struct trim trim;   /* align is 0 if the mmap is not trimmed */
    vmsim_range_t kept; /* the recorded addresses that remain after the cuts */
    struct call *head;  /* the munmap of the head, still in the queue; or null */
    struct call *tail;  /* likewise for the tail */
    /* The calls after the mmap, up to the last cut, are at these positions of the queue. */
    uint32_t start;
    uint32_t end;
};

/* The sizes of a trimming at a small alignment that a space has been seen to make. */
struct trim_habit {
    uint64_t length;
    uint64_t keep;
    bool always_cuts_head;
};

enum { HABIT_CAPACITY = 4 };

/* All zeros means none. */
struct trim_habits {
    struct trim_habit of[HABIT_CAPACITY];
    uint32_t next; /* the entry to be replaced next */
};

/* Whether the program may choose to trim or to discard this mmap's block for its address. */
static inline bool is_trimmable(const struct call *mmap)
{
    return mmap->kind == CALL_MMAP && mmap->content.kind == VMSIM_KIND_ANONYMOUS &&
           !(mmap->flags & (CALL_FIXED | CALL_MADE_UP));
}

/* Whether the thread of `mmap`, which has just left the queue, next works within the new block. */
bool next_step_is_within(struct call_queue *queue, const struct call *mmap);

/*
 * Looks for the munmaps that trim `mmap`. The calls that follow it are in the queue from `start`.
 */
struct trimming recognise_trimming(struct trim_habits *habits, struct call_queue *queue,
                                   uint32_t start, const struct call *mmap);

/* Whether `call` is a protect or advise by the thread of `mmap` that reaches into its slack. */
bool changes_slack(const struct call *call, const struct call *mmap, vmsim_range_t kept);

#endif
