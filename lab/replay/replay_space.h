/*
 * A space is one address space of a replay: the real space, where each block landed in it, and its
 * stats. Every change to the space goes through here, so that the stats misses none.
 */
#ifndef LAB_REPLAY_REPLAY_SPACE_H
#define LAB_REPLAY_REPLAY_SPACE_H

#include "lab/history/history.h"
#include "lab/metrics/space_stats.h"
#include "lab/metrics/tlb_model.h"
#include "trace/events/event.h"

/* Where a block is under this policy. */
struct block_location {
    uint64_t base;
    /* Events beyond this are skipped: 0 if it found no room, less if it could not grow. */
    uint64_t size;
    uint64_t lead : 63; /* the slack below `base`, for a block that will be trimmed */
    bool placed : 1;    /* by the policy, or fixed to a block that was */
};

struct replay_space {
    struct space *vm;
    struct space_stats stats;
    struct history_recorder *recorder; /* null unless the run has a timeline */
    struct tlb_model tlb;
    struct block_location *blocks;
    size_t block_capacity;
    uint64_t highest_base;    /* when validating: how far Linux's base may yet prove to reach */
    struct range_index files; /* descriptor, doubled and plus 1 if shared, to struct vmo */
};

vmsim_status_t replay_space_create(struct core *core, const struct space_options *options,
                                   struct replay_space **space);
vmsim_status_t replay_space_fork(const struct replay_space *parent, struct replay_space **child);
void replay_space_destroy(struct replay_space *space);

vmsim_status_t replay_space_set_block(struct replay_space *space, uint32_t block,
                                      struct block_location location);

/*
 * A recording's offset in this machine's pages, which may be larger. Rounding every boundary up
 * gives each page to the part of the block that holds its first byte, so parts never overlap.
 */
static inline uint64_t replay_space_round(const struct replay_space *space, uint64_t offset)
{
    return align_up(offset, core_page_size(space->vm->core));
}

/* The extent's addresses, as far as its block has them. */
vmsim_range_t replay_space_locate(const struct replay_space *space, const struct extent *extent);

/* The backing holds a reference to its object, if it has one, which backing_release drops. */
vmsim_status_t replay_space_backing(struct replay_space *space, const struct content *content,
                                    struct backing *backing);
void replay_space_close_file(struct replay_space *space, uint32_t file);

static inline void backing_release(const struct backing *backing)
{
    if (backing->vmo) {
        object_release(&backing->vmo->object);
    }
}

/* The range of replay_space_map is free. The others take a mapped range. All accept an empty one.
 */
vmsim_status_t replay_space_map(struct replay_space *space, vmsim_range_t range,
                                const struct backing *backing, bool placed);
vmsim_status_t replay_space_overlay(struct replay_space *space, vmsim_range_t range,
                                    const struct backing *backing);
vmsim_status_t replay_space_unmap(struct replay_space *space, vmsim_range_t range);
vmsim_status_t replay_space_protect(struct replay_space *space, vmsim_range_t range,
                                    vmsim_prot_t prot);
vmsim_status_t replay_space_discard(struct replay_space *space, vmsim_range_t range);

#endif
