/* Turns one address space's memory calls into events on blocks. */
#ifndef TRACE_EVENTS_MEMORY_CALLS_H
#define TRACE_EVENTS_MEMORY_CALLS_H

#include "trace/events/call_queue.h"
#include "trace/events/recorded_map.h"

enum translation {
    TRANSLATED,
    TRANSLATION_STOPPED, /* by the sink */
    TRANSLATION_NO_MEMORY,
};

struct heap {
    bool known;
    vmsim_range_t pages;
    uint32_t last_caller;
};

struct recorded_space {
    uint64_t serial; /* unlike the id, never reused */
    uint32_t id;
    uint32_t tasks;
    bool has_guessed_threads;
    struct heap heap;
    struct recorded_map map;
    struct recorded_space *next_free;
};

/* The call has just left the queue. It becomes at least one event. */
enum translation translate_memory_call(struct recorded_space *space, const struct call *call,
                                       struct call_queue *queue, const struct event_sink *sink);

#endif
