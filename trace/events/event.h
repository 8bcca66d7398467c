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
 *
 * Regions and VM objects have numbers too, from 1, and those are not reused. A region belongs to a
 * space, and a fork keeps its number. An object belongs to the whole input. A space gets
 * SETTING_NOT_LINUX before its first event that names either.
 */
#ifndef TRACE_EVENTS_EVENT_H
#define TRACE_EVENTS_EVENT_H

#include <vmsim/policy.h>

#define TRACE_PAGE UINT64_C(4096)

/* No address, length or file offset in an event is above this, so sums of them cannot overflow. */
#define TRACE_LIMIT (UINT64_C(1) << 60)

/* Every event goes from the reader's core to the replay's, so it is kept to two cache lines. */
#define ONE_BYTE __attribute__((packed))
enum { MAX_EVENT_BYTES = 128 };

enum ONE_BYTE event_kind {
    EVENT_START,     /* a new, empty space */
    EVENT_FORK,      /* a new space, copied from `parent` */
    EVENT_EXIT,      /* the space's last task has ended */
    EVENT_EXEC,      /* the space's last task has left it for a new program */
    EVENT_MAP,       /* `extent` is a new block, placed as `where` asks */
    EVENT_OVERLAY,   /* `extent` now holds `content` */
    EVENT_UNMAP,     /* `extent` is unmapped */
    EVENT_PROTECT,   /* `extent` gets content.prot */
    EVENT_ADVISE,    /* `extent` gets content.advice */
    EVENT_TOUCH,     /* the pages of `extent` are used as content.prot says */
    EVENT_ACCESS,    /* the same, as one access of a stream */
    EVENT_TRIM,      /* an over-sized block loses its slack on `trim.sides` */
    EVENT_REMAP,     /* `source` becomes the new block `extent`, placed as `where` asks */
    EVENT_JOIN,      /* `extent` follows `source` in the old range of this call's coming remap */
    EVENT_REFUSED,   /* the recording's kernel refused a block of extent.length, as `where` asked */
    EVENT_ASK_MAP,   /* the policy is asked as for an EVENT_MAP, but nothing is mapped */
    EVENT_ASK_REMAP, /* the same for an EVENT_REMAP. Its `source` may reach past its block */
    EVENT_SETTING,   /* the space gets `setting`. It is no memory call, and begins none */
    EVENT_CLOSE,     /* content.file will next name another file */
    EVENT_NOTHING,   /* a call that changes no mapping */
    EVENT_UNKNOWN,   /* a call that names memory never seen mapped */
    EVENT_ROOT,      /* the space is still empty, and its root is `extent`. It is no memory call */
    EVENT_REGION,    /* a new region of extent.length, numbered extent.block, as `region` asks */
    EVENT_DESTROY,   /* the region numbered extent.block, which is empty by now, goes */
    EVENT_NO_ROOM,   /* the recording's policy found no room for `content`, as `region` asked */
    EVENT_OBJECT,    /* `object` happens to the object numbered extent.block. It has no space */
};

/* A part of a block. */
struct extent {
    uint64_t offset;
    uint64_t length;
    uint32_t block;
};

/* What exec or brk made a block for. The kernel, not the program, chose such a block's address. */
enum ONE_BYTE block_role {
    ROLE_NONE,
    ROLE_EXECUTABLE,
    ROLE_LOADER,
    ROLE_VDSO,
    ROLE_STACK,
    ROLE_HEAP,
    ROLE_COUNT
};

enum ONE_BYTE address_rule {
    ADDRESS_ANYWHERE,  /* the policy chooses. A remap first tries to grow in place */
    ADDRESS_HINTED,    /* `address` if it is free and hints count; otherwise the policy chooses */
    ADDRESS_FIXED,     /* `address` if it is free; otherwise the block is relocated */
    ADDRESS_ANCHORED,  /* like ADDRESS_FIXED, at `distance` from the block `anchor` */
    ADDRESS_NEAR,      /* like ADDRESS_HINTED, at `distance` from the block `anchor` */
    ADDRESS_IN_PLACE,  /* a remap that may not move */
    ADDRESS_IN_REGION, /* as the event's `region` asks */
};

/* What a call asked about the address of a new block. */
struct address_request {
    union {
        uint64_t address; /* with ADDRESS_ANYWHERE, a hint that the recording refused, or 0 */
        int64_t distance;
    };
    uint64_t recorded; /* the block's address in the recording */
    uint32_t anchor;
    uint32_t task; /* the pid of the caller, or 0 */
    uint32_t tag;  /* a trace's word to the policy about the block, or 0 */
    uint8_t align_log2;
    enum address_rule kind;
    enum block_role role;
    bool below_2g : 1;
    bool for_arena : 1;  /* either of the tries that arenas.h describes */
    bool implied : 1;    /* no call asked for it: a touch showed that the page was there */
    bool no_replace : 1; /* MAP_FIXED_NOREPLACE: a taken address fails, and overwrites nothing */
};

enum { ROOT_REGION = 0, MAX_REGION_NUMBER = INT32_MAX - 1 };

enum ONE_BYTE region_rule {
    REGION_ANYWHERE, /* the policy chooses */
    REGION_BELOW,    /* the policy chooses a range that ends at or below `offset` */
    REGION_AT,       /* `offset` if it is free; otherwise the policy chooses */
    REGION_ANCHORED, /* like REGION_AT, at where.distance from the block where.anchor */
};

/* Where in a region a block or a child region is to go. Offsets count from the parent's base. */
struct region_request {
    uint64_t offset;
    uint64_t above; /* the least offset that the policy may choose */
    uint32_t parent;
    enum region_rule rule;
    bool compact; /* the new region asks to keep its contents close together */
    bool random;  /* the policy `random` chooses, whichever the run has */
};

/* Each comment says what the event's extent is. */
enum ONE_BYTE object_step {
    OBJECT_CREATE,   /* its length is the size */
    OBJECT_SNAPSHOT, /* the part of `parent` that the new object copies */
    OBJECT_RESIZE,   /* its length is the new size */
    OBJECT_COMMIT,   /* pages that are written by call, with no mapping */
    OBJECT_DECOMMIT, /* pages that are freed */
    OBJECT_CLOSE,    /* unused. The object lives on in its mappings */
    OBJECT_STEP_COUNT,
};

struct object_change {
    uint32_t parent;
    enum object_step step;
};

/* What else Linux knows about a new mapping. The first seven are the MAP_ flags of those names. */
enum content_flag {
    CONTENT_STACK = 1 << 0,
    CONTENT_NORESERVE = 1 << 1,
    CONTENT_LOCKED = 1 << 2,
    CONTENT_POPULATE = 1 << 3,
    CONTENT_GROWSDOWN = 1 << 4,
    CONTENT_HUGETLB = 1 << 5,
    CONTENT_DROPPABLE = 1 << 6,
    CONTENT_SHMEM = 1 << 7, /* the file is in memory, as a memfd is, so it gets no huge alignment */
    CONTENT_SPECIAL = 1 << 8,     /* the vDSO, or a device's memory: it merges with nothing */
    CONTENT_GROWTH = 1 << 9,      /* no call: the grows-down mapping just above has grown over it */
    CONTENT_HEAP_START = 1 << 10, /* brk made it at the start of the heap: it joins nothing below */
    CONTENT_OBJECT = 1 << 11,     /* `file` is the number of a VM object, and the kind is shared */
    CONTENT_WHOLE_HUGE_PAGES = 1 << 12, /* the advice is only for the huge pages inside its range */
    CONTENT_GO_LOOK_UP =
        1 << 13, /* the touch shows that Go looks up its blocks: see go_runtime.h */
};

/* madvise's advice, and the other calls that only mark a range. */
enum ONE_BYTE advice {
    ADVICE_NONE, /* changes no mapping and no page table */
    ADVICE_DONTNEED,
    ADVICE_DONTNEED_LOCKED,
    ADVICE_REMOVE,
    ADVICE_NORMAL,
    ADVICE_RANDOM,
    ADVICE_SEQUENTIAL,
    ADVICE_DONTFORK,
    ADVICE_DOFORK,
    ADVICE_WIPEONFORK,
    ADVICE_KEEPONFORK,
    ADVICE_DONTDUMP,
    ADVICE_DODUMP,
    ADVICE_MERGEABLE,
    ADVICE_UNMERGEABLE,
    ADVICE_HUGEPAGE,
    ADVICE_NOHUGEPAGE,
    ADVICE_POPULATE_READ,
    ADVICE_POPULATE_WRITE,
    ADVICE_GUARD_INSTALL,
    ADVICE_GUARD_REMOVE,
    ADVICE_LOCK,          /* mlock */
    ADVICE_LOCK_ON_FAULT, /* mlock2 with MLOCK_ONFAULT */
    ADVICE_UNLOCK,        /* munlock */
    ADVICE_SEAL,          /* mseal */
    ADVICE_NAME,          /* PR_SET_VMA_ANON_NAME. merge_key stands for the name, and 0 for none */
    ADVICE_COUNT,
};

/* Something that holds for a whole address space. */
enum setting_kind {
    /* What the program set. The limits and the layout last through fork and exec. */
    SETTING_LOCK_ALL,      /* mlockall's MCL_ flags, or 0 for munlockall */
    SETTING_ADDRESS_LIMIT, /* RLIMIT_AS in bytes, or UINT64_MAX for none */
    SETTING_STACK_LIMIT,   /* RLIMIT_STACK, likewise */
    SETTING_LEGACY_LAYOUT, /* 1 under the personality ADDR_COMPAT_LAYOUT */
    /* What the input is like. These last through fork and exec too. */
    SETTING_SHOWS_WRITES, /* 1 if it has a touch for each first write, so none need be assumed */
    SETTING_NOT_LINUX,    /* 1 if no Linux process made it, so that Linux's rules do not apply */
    /* The range that `vmsim run` confined the program to. Exec's blocks may lie outside it. */
    SETTING_RANGE_START,
    SETTING_RANGE_END,
    /* The recording kernel's own peaks for the space so far, for `validate`. */
    SETTING_SEEN_MAPPINGS,
    SETTING_SEEN_TABLE_BYTES,
    SETTING_SEEN_ANONYMOUS_BYTES,
    SETTING_COUNT,
};

enum { LOCK_ALL_CURRENT = 1, LOCK_ALL_FUTURE = 2, LOCK_ALL_ON_FAULT = 4 };

struct setting_change {
    uint64_t value;
    enum setting_kind kind;
};

/* What a mapping holds, and how it may be used. */
struct content {
    uint64_t offset; /* into the file */
    vmsim_request_kind_t kind;
    vmsim_prot_t prot;
    uint32_t file;
    uint32_t merge_key; /* neighbours merge only if their keys are equal */
    uint32_t flags;     /* a set of enum content_flag */
    enum advice advice;
    bool shared; /* for a file: writes to the mapping reach the file */
};

/* So many of a space's first refusals have their gaps measured, which takes a walk of its map. */
enum { EXPLAINED_REFUSALS = 8 };

/* Where MAP_32BIT may place. */
#define BELOW_2G_WINDOW ((vmsim_range_t){UINT64_C(1) << 30, UINT64_C(1) << 31})

/* What the recorded process had free when a call was refused. */
struct recorded_room {
    uint64_t end;                /* of the highest mapping, or of a range that bounds the call */
    uint64_t free_bytes;         /* below `end` */
    uint64_t largest_gap;        /* below `end` */
    uint64_t made_up_bytes : 61; /* in blocks whose addresses the input does not give */
    bool taken : 1;              /* the call needed certain addresses, and they were in use */
    bool bounded : 1;            /* nothing could be mapped above `end` */
    bool lacks_size : 1;         /* it asked for memory, but the input does not show how much */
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
    uint64_t first_try : 60; /* with tries_exact_size, where the recording put the first mapping */
    /*
     * The program first maps only `keep` bytes, and maps the larger size only if those come out
     * misaligned. The event stands for that whole exchange, whichever way it went in the recording.
     */
    bool tries_exact_size : 1;
    bool always_cuts_head : 1; /* if the start is aligned, the program keeps the next multiple */
    /*
     * A set of enum trim_side. EVENT_TRIM cuts the slack there. If a protect or advise has any, it
     * covers the kept part and that slack. In all three, extent.length is the untrimmed length.
     */
    uint32_t sides : 2;
};

/*
 * For a block that exec mapped: the spans, in TRACE_PAGEs, of the blocks from this one on that have
 * its own role, the loader's and the executable's.
 */
struct exec_images {
    uint64_t zero; /* shares its place with trim.align, so the block reads as untrimmed */
    uint32_t own_pages;
    uint32_t loader_pages;
    uint32_t executable_pages;
};

/*
 * An EVENT_REFUSED of length 0 is a call that asked for no block, and so must have met a limit, or
 * one whose size the input does not show. That of a mremap has its `source`, if that is known.
 */
struct event {
    uint32_t space;
    enum event_kind kind;
    bool begins_call : 1; /* this is the first of the events that one call became */
    bool heap : 1; /* a map by brk. Its first extent.offset bytes are not its own, and are left
                  alone, or its refusal */
    /*
     * Its call failed in the recording, as that of every EVENT_REFUSED did. The first event of such
     * a call has `begins_call` like any other, but the `events` metric does not count the call.
     */
    bool failed : 1;
    /*
     * A protect or advise whose call failed with EINVAL, EPERM or EACCES. Linux keeps what it did
     * before the mapping that refused; if no mapping would refuse, the call did nothing. A denied
     * unmap is a brk that could not shrink the heap. Its extent may reach past its block.
     */
    bool denied : 1;
    bool has_more : 1;    /* an overlay, protect or advise: the call goes on in the next event */
    bool awaits_move : 1; /* an unmap of what the same call's remap is to replace, piece by piece */
    bool keeps_source : 1; /* a remap with MREMAP_DONTUNMAP, or one of its joins */
    bool
        by_munmap : 1; /* an unmap whose address the program gave, unlike that of a brk or mremap */
    uint64_t line;     /* of its call in the input, or 0 */
    struct extent extent;
    struct address_request where;
    union {
        struct content content;
        struct recorded_room room;   /* for EVENT_REFUSED */
        char label[VMSIM_NAME_SIZE]; /* what reports call a new region or object */
    };
    union {
        struct trim trim;
        struct extent source;
        struct exec_images images; /* of a map with one of exec's roles */
        uint32_t parent;
        struct setting_change setting;
        struct region_request region;
        struct object_change object;
    };
};

_Static_assert(sizeof(struct event) <= MAX_EVENT_BYTES, "an event has outgrown two cache lines");

/* Receives the events of an input in order. `accept` returns false to stop the reading. */
struct event_sink {
    bool (*accept)(void *context, const struct event *event);
    void *context;
};

#endif
