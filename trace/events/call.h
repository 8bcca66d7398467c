/* A Linux system call that succeeded, as recorded: with the recording's own addresses. */
#ifndef TRACE_EVENTS_CALL_H
#define TRACE_EVENTS_CALL_H

#include "base/arith.h"
#include "trace/events/event.h"

enum call_kind {
    CALL_MMAP,
    CALL_MUNMAP,
    CALL_MPROTECT,
    CALL_MREMAP,
    CALL_MADVISE,
    CALL_BRK,
    CALL_SHMAT,
    CALL_SHMDT,
    CALL_TOUCH, /* no system call: the bytes at `address` were used as content.prot says */
                /* The rest are not memory calls. */
    CALL_SHMGET,
    CALL_CLONE,
    CALL_EXEC,
    CALL_EXIT,
    CALL_CLOSE, /* content.file was closed, or opened anew */
};

enum call_flag {
    CALL_FIXED = 1 << 0,        /* mmap, mremap, shmat */
    CALL_BELOW_2G = 1 << 1,     /* mmap */
    CALL_MAY_MOVE = 1 << 2,     /* mremap */
    CALL_KEEP_SOURCE = 1 << 3,  /* mremap */
    CALL_DISCARDS = 1 << 4,     /* madvise */
    CALL_SHARES_SPACE = 1 << 5, /* clone */
    CALL_TRIMS = 1 << 6,        /* a munmap of the slack around `trimmed` */
    CALL_MAKES_THREAD = 1 << 7, /* clone */
    CALL_ENDS_GROUP = 1 << 8,   /* exit */
    CALL_IS_LAST = 1 << 9,      /* its task ends after it, with no line to say so */
    CALL_MADE_UP =
        1 << 10, /* mmap, mremap: no kernel chose the result, so no trimming can follow from it */
    CALL_IS_ACCESS = 1 << 11,   /* touch: one access of a stream, not just a page that was used */
    CALL_MAPS_ITSELF = 1 << 12, /* touch: a page that is not known is mapped first */
};

/* Addresses and lengths are at most TRACE_LIMIT, and lengths are whole pages, except in a touch. */
struct call {
    enum call_kind kind;
    uint32_t flags;
    uint32_t pid; /* 0 if the line had none */
    uint32_t align_log2;
    uint64_t first_line; /* the call took effect at some moment between its two lines */
    uint64_t last_line;
    uint64_t last_rival_line; /* where the last call ends that was under way when this one ended */
    uint64_t address;         /* the first argument. For shmat, the address that was asked for */
    uint64_t length;          /* for mremap, the old one */
    uint64_t new_length;
    uint64_t result; /* an address, a child's pid or a segment's id */
    uint64_t segment;
    struct content content;
    struct trim trim;
    uint32_t trimmed;    /* a block's number */
    uint64_t trimmed_in; /* the serial number of the space that has that block */
};

static inline bool is_memory_call(enum call_kind kind)
{
    return kind < CALL_SHMGET;
}

static inline bool returns_mapping(enum call_kind kind)
{
    return kind == CALL_MMAP || kind == CALL_MREMAP || kind == CALL_SHMAT;
}

/* No kernel gives an address from here up. */
#define FIRST_MADE_UP_ADDRESS (UINT64_C(1) << 57)

/*
 * A recorded address for a block that never had one: above any real address, and touching no other.
 * `*used` starts at 0. False when they run out.
 */
static inline bool make_up_address(uint64_t *used, uint64_t size, uint64_t *address)
{
    *address = max_u64(*used, FIRST_MADE_UP_ADDRESS) + TRACE_PAGE;
    *used = *address + size;
    return *used <= TRACE_LIMIT;
}

static inline vmsim_range_t call_argument_range(const struct call *call)
{
    return (vmsim_range_t){call->address, call->address + call->length};
}

/* What a mmap, shmat or mremap mapped. */
static inline vmsim_range_t call_result_range(const struct call *call)
{
    return (vmsim_range_t){
        call->result, call->result + (call->kind == CALL_MREMAP ? call->new_length : call->length)};
}

#endif
