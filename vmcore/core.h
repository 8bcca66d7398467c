/*
 * A machine's core: the architecture, frames, swap, pool and generator that all its objects and
 * address spaces share. Two machines share nothing, so they can run in parallel. Nothing in the
 * engine takes a lock: whoever owns a core lets one thread use it at a time.
 */
#ifndef VMCORE_CORE_H
#define VMCORE_CORE_H

#include "base/list.h"
#include "base/rng.h"
#include "vmcore/arch.h"
#include "vmcore/frames.h"

enum { DIAGNOSTIC_SIZE = 320 };

/* The physical memory of a machine or a replay that names no size. */
#define DEFAULT_MEMORY_BYTES (1024 * GIB)

/* What vmo/reclaim.c needs to find a frame when none is free. */
struct reclaim_state {
    struct link clock; /* objects that hold pages. The hand is in the first */
    uint64_t clock_length;
    uint64_t hand;           /* a page index */
    struct link discardable; /* objects that may be emptied, the longest unlocked first */
    uint64_t twins;          /* pages that have both a frame and a swap slot */
    uint64_t pager_objects;  /* whose clean pages can be evicted without swap */
    struct link unwanted;    /* the sources of those that have pages hinted as not needed */
};

/* What the engine lacked when it last returned VMSIM_SHOULD_WAIT: see vmo/request.h. */
struct page_need {
    struct page_source *source;
    vmsim_page_command_t command;
    vmsim_range_t indexes; /* in the pager's object */
    bool keeps_progress;   /* the operation is done with the pages before these */
};

/* What was exhausted when an object could not get a page. */
enum shortage {
    SHORTAGE_NONE,
    SHORTAGE_PAGES,  /* every frame and every swap slot */
    SHORTAGE_FRAMES, /* the frames, and none of them could be sent to swap */
};

/* Totals over the machine's life, which outlast the objects and spaces that they came from. */
struct paging_stats {
    uint64_t faults;      /* that were served */
    uint64_t copies;      /* of pages that a snapshot shared */
    uint64_t file_copies; /* first writes to pages of private mappings of objects */
    uint64_t swap_writes; /* a page with several holders is written once */
    uint64_t swap_reads;
    uint64_t peak_private_pages; /* the most private memory that one space has had in frames */
    enum shortage shortage;      /* the latest */
};

/* From the best to the worst, so that the greater of two describes their product. */
enum certainty { CHANCE_EXACT, CHANCE_ESTIMATED, CHANCE_UNKNOWN };

/* How likely a policy was to give the answer that it gave. */
struct chance {
    double value;
    enum certainty certainty;
};

/* What the placers of all the spaces have in common. */
struct placing_state {
    uint64_t searches;      /* for a gap, by any policy */
    uint64_t nodes_visited; /* in the range indexes, by those searches */
    uint64_t bad_answers;
    struct chance last_chance; /* of the latest address that a policy gave */
    int64_t allowance;         /* of work on chances: see vmar/chance.h */
    bool measures_chance;
    const struct vmsim_foresight *future; /* every block of a replay's input, or null */
    size_t future_count;
    struct studies *studies; /* of that future, or null */
};

struct core {
    const struct arch *arch;
    struct frames frames;
    struct frames swap; /* its frames are the slots. All zeros but for `file` if there is no swap */
    struct reclaim_state reclaim;
    struct page_need need;
    struct paging_stats paging;
    struct placing_state placing;
    uint64_t censuses;
    vmsim_watcher_fn *watcher; /* may be null */
    void *watcher_context;
    bool reports_all; /* VMSIM_MACHINE_ALL_EVENTS */
    struct rng rng;   /* seeds each new address space */
    uint64_t objects_created;
    uint64_t objects_alive;
    char diagnostic[DIAGNOSTIC_SIZE]; /* of the latest VMSIM_POLICY_FAULT or failed check */
    struct pool pool;
};

/* The core must stay where it is until it is destroyed. */
vmsim_status_t core_init(struct core *core, const struct arch *arch, uint64_t memory_bytes,
                         uint64_t seed);
/* Call it at most once, before anything is allocated. Less than a page is no swap. */
vmsim_status_t core_add_swap(struct core *core, uint64_t bytes);

void core_destroy(struct core *core);

/* Returns slabs for the pool of a later core: see pool_destroy_keeping_slabs. */
struct pool_slab *core_destroy_keeping_slabs(struct core *core);

static inline uint64_t core_page_size(const struct core *core)
{
    return arch_page_size(core->arch);
}

/*
 * One slot is kept back, so that a page can come in from swap when memory and swap are both full.
 */
static inline uint64_t core_swap_slots(const struct core *core)
{
    return core->swap.total > 0 ? core->swap.total - 1 : 0;
}

/* Whether so many pages would fit in the machine if it were empty. If not, notes the shortage. */
static inline bool core_could_hold(struct core *core, uint64_t pages)
{
    const bool fits = pages <= core->frames.total + core_swap_slots(core);
    if (!fits) {
        core->paging.shortage = SHORTAGE_PAGES;
    }
    return fits;
}

#endif
