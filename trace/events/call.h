/*
 * A call is a Linux system call, as it was recorded and with the recording's own
 * addresses. Every reader and workload produces calls, which the translator then turns into events.
 */
#ifndef TRACE_EVENTS_CALL_H
#define TRACE_EVENTS_CALL_H

#include "base/arith.h"
#include "trace/events/event.h"

enum call_kind {
    CALL_MMAP,
    CALL_MUNMAP,
    CALL_MPROTECT,
    CALL_MREMAP,
    CALL_MADVISE, /* or any other call that gives a range content.advice */
    CALL_BRK,
    CALL_SHMAT,
    CALL_SHMDT,
    CALL_TOUCH,   /* not a system call: bytes were used as content.prot says */
    CALL_MAP_IN,  /* like a mmap, but for the engine alone: it may name a region or an object */
    CALL_REGION,  /* a new region, whose number is `result` */
    CALL_DESTROY, /* of the region whose number is `result`, with all that is in it */
    CALL_SHMGET,  /* this kind and those after it are not memory calls */
    CALL_CLONE,
    CALL_EXEC,
    CALL_EXIT,
    CALL_SETTING, /* `setting` now holds for the task's space */
    CALL_CLOSE,   /* content.file was closed, or opened anew, perhaps as CONTENT_SHMEM */
    CALL_ROOT,    /* the root region of the task's space is at `address`, and has `length` */
    CALL_OBJECT,  /* `object` happens to the object whose number is `result`. It has no task */
};

/* Each comment starts with the calls that may have the flag. */
enum call_flag {
    CALL_FIXED = 1 << 0,        /* mmap, mremap, shmat: the caller chose the address */
    CALL_BELOW_2G = 1 << 1,     /* mmap: MAP_32BIT */
    CALL_MAY_MOVE = 1 << 2,     /* mremap: MREMAP_MAYMOVE */
    CALL_KEEP_SOURCE = 1 << 3,  /* mremap: MREMAP_DONTUNMAP */
    CALL_NO_REPLACE = 1 << 4,   /* mmap: MAP_FIXED_NOREPLACE, along with CALL_FIXED */
    CALL_SHARES_SPACE = 1 << 5, /* clone: CLONE_VM */
    CALL_TRIMS = 1 << 6,        /* munmap, mprotect, madvise: on the slack of the block `trimmed` */
    CALL_MAKES_THREAD = 1 << 7, /* clone: CLONE_THREAD */
    CALL_ENDS_GROUP = 1 << 8,   /* exit: exit_group */
    CALL_IS_LAST = 1 << 9,      /* any: its task ends after it, with no line to say so */
    CALL_MADE_UP = 1 << 10,     /* mmap, mremap: vmsim chose the result, so it is never trimmed */
    CALL_IS_ACCESS = 1 << 11,   /* touch: one access of a stream, not just a page that was used */
    CALL_MAPS_ITSELF = 1 << 12, /* touch: a page that is not known is mapped first */
    CALL_ABSORBED = 1 << 13,    /* any: an earlier event in the space `trimmed_in` stands for it */
};

/* How a memory call failed. Readers only count a call that failed in any other way. */
enum call_error {
    CALL_SUCCEEDED,
    CALL_NO_MEMORY, /* ENOMEM or EAGAIN, or a refused brk: no room, a limit, or a hole in the range
                     */
    CALL_TAKEN,     /* EEXIST, from MAP_FIXED_NOREPLACE */
    CALL_DENIED,    /* EINVAL, EPERM or EACCES from a protect or advise, which may have begun */
    CALL_UNUSED, /* no call: `vmsim run` asked its policy about this one, and dropped the answer */
};

/* Addresses and lengths are at most TRACE_LIMIT, and lengths are whole pages, except in a touch. */
struct call {
    enum call_kind kind;
    uint32_t flags;
    enum call_error error; /* if it is set, `result` is 0 */
    enum block_role role;  /* of a fixed mmap that stands for what exec mapped */
    uint32_t pid;          /* 0 if the line had none */
    uint32_t align_log2;   /* of the result; 0 if the call asks for no alignment */
    uint32_t tag;          /* of a mmap, for the policy; 0 if the input gives none */
    uint32_t path;         /* what the path_sink gave for the file that it opens or maps, or 0 */
    /* The call began on one line and ended on another, and took effect somewhere between them. */
    uint64_t first_line;
    uint64_t last_line;
    /* The queue sets this to the last line of the latest memory call to overlap this one's end. */
    uint64_t last_rival_line;
    uint64_t address;    /* the first argument. For shmat, the address that was asked for */
    uint64_t length;     /* for mremap, the old length */
    uint64_t new_length; /* for mremap. With CALL_TRIMS, the length that was first mapped */
    uint64_t result;     /* an address, a child's pid or a segment's id */
    uint64_t segment;    /* for shmat, the segment's id */
    union {
        struct content content;
        char label[VMSIM_NAME_SIZE]; /* of a new region or object. It may be empty */
    };
    struct setting_change setting;
    union {
        struct region_request region;
        struct object_change object;
        struct trim trim; /* the translator sets this and the next two along with CALL_TRIMS */
    };
    uint64_t trimmed_in; /* the serial number of the space that has the block */
    uint32_t trimmed;    /* that block's number */
};

static inline bool is_memory_call(enum call_kind kind)
{
    return kind < CALL_SHMGET;
}

static inline bool returns_mapping(enum call_kind kind)
{
    return kind == CALL_MMAP || kind == CALL_MREMAP || kind == CALL_SHMAT;
}

/* No kernel hands out an address this high, so a made-up address cannot meet a real one. */
#define FIRST_MADE_UP_ADDRESS (UINT64_C(1) << 57)

/*
 * Makes up an address for a block that no kernel ever placed, such as a workload's. The block
 * touches no other. `*used` is the end of the last such block, and starts at 0. Returns false when
 * the addresses run out.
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

/* What a mremap adds if it grows in place. It is empty for one that shrinks. */
static inline vmsim_range_t call_growth_range(const struct call *call)
{
    return (vmsim_range_t){call->address + call->length, call->address + call->new_length};
}

/* The range that a mmap, shmat or mremap mapped. */
static inline vmsim_range_t call_result_range(const struct call *call)
{
    return (vmsim_range_t){
        call->result, call->result + (call->kind == CALL_MREMAP ? call->new_length : call->length)};
}

#endif
