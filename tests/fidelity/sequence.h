/* A sequence of memory calls within the arena, and what the kernel made of each. */
#ifndef TESTS_FIDELITY_SEQUENCE_H
#define TESTS_FIDELITY_SEQUENCE_H

#include "tests/fidelity/listing.h"
#include "trace/events/call.h"

/*
 * The arena is the span of two of x86-64's highest tables, so that it shares no table with the rest
 * of the process. Calls cluster round its middle, where tables of every level meet.
 */
#define ARENA_START (16384 * GIB)
#define ARENA_MIDDLE (ARENA_START + 512 * GIB)
#define ARENA_END (ARENA_START + 1024 * GIB)
#define HEAP_START (ARENA_MIDDLE - 2 * MIB - 4 * TRACE_PAGE)

enum { MAX_STEPS = 250 };

enum step_file { FILE_NONE, FILE_FIRST, FILE_REOPENED, FILE_IN_MEMORY, FILE_COUNT };

/* The arena's mappings, and the bytes of VmPTE that are due to them. */
struct state {
    uint64_t table_bytes;
    struct listing listing;
};

/*
 * A call as it is asked for. A fixed mremap has its target in `result`, and a fork has
 * CALL_IS_LAST if the sequence goes on in the child.
 */
struct plan {
    size_t count;
    struct call steps[MAX_STEPS];
};

struct answer {
    struct call call; /* the step, with its result or its error */
    bool unseen;      /* it failed in a way that no recording shows, and changed nothing */
    uint64_t growth;  /* the bytes by which a touch made the mapping above it grow down */
    vmsim_prot_t growth_prot;
    uint64_t table_bytes;
    struct digest digest;
};

struct sequence {
    struct plan plan;
    struct answer answers[MAX_STEPS];
    struct state last; /* after the last step */
    bool cut_short;    /* a further step failed in a way that no recording shows, but had effects */
};

#endif
