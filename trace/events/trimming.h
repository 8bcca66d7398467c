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
};

/* Looks in the queue for the munmaps that trim `mmap`, which must have just left that queue. */
struct trimming recognise_trimming(struct call_queue *queue, const struct call *mmap);

#endif
