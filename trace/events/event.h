/*
 * What a reader makes of its input.
 *
 * Events name memory as a block, an offset and a length, so they mean the same wherever a policy
 * puts the block. Offsets and lengths are multiples of TRACE_PAGE. An event only touches parts of
 * a block that are mapped, so it can never reach a neighbour under any policy.
 *
 * Spaces, and the blocks of a space, have small numbers that are reused once they are dead. A fork
 * keeps the numbers of the blocks.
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
    EVENT_MAP,     /* a new block, `extent`, at `site`, holding `content` */
    EVENT_OVERLAY, /* `extent` now holds `content` */
    EVENT_UNMAP,
    EVENT_PROTECT, /* `extent` gets content.prot */
    EVENT_DISCARD, /* `extent` loses its pages */
    EVENT_TOUCH,   /* the pages of `extent` are used as content.prot says */
    EVENT_ACCESS,  /* the same, as one access of a stream */
    EVENT_TRIM,    /* the slack on `trim.sides` of an over-sized block goes */
    EVENT_REMAP,   /* `source` becomes the block `extent`, at `site` */
    EVENT_CLOSE,   /* content.file will next name another file */
    EVENT_NOTHING, /* a call with no effect on the layout */
    EVENT_UNKNOWN, /* a call that names memory never seen mapped */
};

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

struct address_request {
    union {
        uint64_t address; /* with ADDRESS_ANYWHERE, a hint that the recording refused, or 0 */
        int64_t distance;
    };
    uint64_t recorded; /* where it went in the recording */
    enum address_rule kind;
    uint32_t anchor;
    uint32_t align_log2;
    bool below_2g;
};

struct content {
    uint64_t offset; /* into the file */
    vmsim_request_kind_t kind;
    vmsim_prot_t prot;
    uint32_t file;
    uint32_t merge_key; /* mappings merge only if this is equal */
    bool shared;        /* of a file: writes reach it */
};

enum trim_side { TRIM_HEAD = 1, TRIM_TAIL = 2 };

/* A block that was mapped too large, to get `keep` bytes at a multiple of `align`. */
struct trim {
    uint64_t align; /* 0 for an ordinary block. Otherwise offsets count from the aligned part */
    uint64_t keep;
    uint32_t sides;
};

struct event {
    enum event_kind kind;
    uint32_t space;
    bool begins_call; /* a call that spans blocks is several events */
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

/* `accept` returns false to stop the reading. */
struct event_sink {
    bool (*accept)(void *context, const struct event *event);
    void *context;
};

#endif
