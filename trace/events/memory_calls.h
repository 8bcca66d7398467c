/*
 * Turns the memory calls of one address space into events on blocks, and keeps that space's
 * recorded map up to date. The translator decides which space a call belongs to.
 */
#ifndef TRACE_EVENTS_MEMORY_CALLS_H
#define TRACE_EVENTS_MEMORY_CALLS_H

#include "trace/events/call_queue.h"
#include "trace/events/recorded_map.h"

enum translation {
    TRANSLATED,
    TRANSLATION_STOPPED, /* by the event sink, or by a limit that has been reported */
    TRANSLATION_NO_MEMORY,
};

/* The memory that brk manages. */
struct heap {
    bool known; /* a brk has been seen */
    vmsim_range_t pages;
    uint32_t last_caller; /* the pid of the last brk */
};

/* An address space of the recorded program. */
struct recorded_space {
    uint64_t serial;          /* identifies the space for good, whereas its id is reused */
    uint32_t id;              /* the number that events know it by */
    uint32_t tasks;           /* how many run in it */
    bool has_guessed_threads; /* some of those may really be other processes */
    struct heap heap;
    struct recorded_map map;
    struct recorded_space *next_free;
};

/*
 * Emits at least one event for a memory call that has just left the queue. If it is a mmap that
 * will be trimmed, the munmaps that do so are marked in the queue.
 */
enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, const struct event_sink *sink);

#endif
