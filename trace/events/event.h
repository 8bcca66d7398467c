/*
 * Events are what an input is turned into, and what a replay consumes.
 *
 * A block is the memory that one call mapped. It keeps its identity while parts of it are unmapped,
 * protected or mapped over. Events name memory as a block, an offset and a length, so they mean the
 * same wherever a policy puts the block. Offsets and lengths are multiples of TRACE_PAGE. An event
 * only touches parts of a block that are mapped, so it can never reach a neighbour under any
 * policy.
 *
 * Address spaces, and the blocks of each space, have small numbers that are reused once they are
 * dead. A fork keeps the numbers of the blocks.
 */
#ifndef TRACE_EVENTS_EVENT_H
#define TRACE_EVENTS_EVENT_H

#include <vmsim/policy.h>

#define TRACE_PAGE UINT64_C(4096)

/* No address, length or file offset in an event is above this, so sums of them cannot overflow. */
#define TRACE_LIMIT (UINT64_C(1) << 60)

enum event_kind {
    EVENT_START,   /* a new, empty space */
    EVENT_FORK,    /* a new space, copied from `parent` */
    EVENT_EXIT,    /* the space's last task has ended */
    EVENT_EXEC,    /* the space's last task has left it for a new program */
    EVENT_MAP,     /* `extent` is a new block, placed as `where` asks */
    EVENT_OVERLAY, /* `extent` now holds `content` */
    EVENT_UNMAP,   /* `extent` is unmapped */
    EVENT_PROTECT, /* `extent` gets content.prot */
    EVENT_DISCARD, /* `extent` loses its pages */
    EVENT_TOUCH,   /* the pages of `extent` are used as content.prot says */
    EVENT_ACCESS,  /* the same, as one access of a stream */
    EVENT_TRIM,    /* an over-sized block loses its slack on `trim.sides` */
    EVENT_REMAP,   /* `source` becomes the new block `extent`, placed as `where` asks */
    EVENT_CLOSE,   /* content.file will next name another file */
    EVENT_NOTHING, /* a call that changes no mapping */
    EVENT_UNKNOWN, /* a call that names memory never seen mapped */
};

/* A part of a block. */
struct extent {
    uint64_t offset;
    uint64_t length;
    uint32_t block;
};

enum address_rule {
    ADDRESS_ANYWHERE, /* the policy chooses. A remap first tries to grow in place */
    ADDRESS_HINTED,   /* `address` if it is free and hints count; otherwise the policy chooses */
    ADDRESS_FIXED,    /* `address` if it is free; otherwise the block is relocated */
    ADDRESS_ANCHORED, /* like ADDRESS_FIXED, at `distance` from the block `anchor` */
    ADDRESS_IN_PLACE, /* a remap that may not move */
};

/* What a call asked about the address of a new block. */
struct address_request {
    union {
        uint64_t address; /* with ADDRESS_ANYWHERE, a hint that the recording refused, or 0 */
        int64_t distance;
    };
    uint64_t recorded; /* the block's address in the recording */
    enum address_rule kind;
    uint32_t anchor;
    uint32_t align_log2;
    bool below_2g;
};

/* What a mapping holds, and how it may be used. */
struct content {
    uint64_t offset; /* into the file */
    vmsim_request_kind_t kind;
    vmsim_prot_t prot;
    uint32_t file;
    uint32_t merge_key; /* neighbours merge only if their keys are equal */
    bool shared;        /* for a file: writes to the mapping reach the file */
};

enum trim_side { TRIM_HEAD = 1, TRIM_TAIL = 2 };

/*
 * Describes a block that was mapped too large on purpose, so that it must contain `keep` bytes at a
 * multiple of `align`. The program then unmaps the slack on either side of them. Offsets in such a
 * block count from the start of the part that is kept.
 */
struct trim {
    uint64_t align; /* 0 for an ordinary block */
    uint64_t keep;
    uint32_t sides; /* for EVENT_TRIM, a set of enum trim_side */
};

struct event {
    enum event_kind kind;
    uint32_t space;
    bool begins_call; /* this is the first of the events that one call became */
    bool heap;        /* a map or remap made by brk */
    struct extent extent;
    struct address_request where;
    struct content content;
    union {
        struct trim trim;
        struct extent source;
        uint32_t parent;
    };
};

/* Receives the events of an input in order. `accept` returns false to stop the reading. */
struct event_sink {
    bool (*accept)(void *context, const struct event *event);
    void *context;
};

#endif
