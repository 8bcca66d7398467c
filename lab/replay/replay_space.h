/*
 * A stage is one address space of a replay: the real space, where each block landed in it, and its
 * gauge. Every change to the space goes through here, so that the gauge misses none.
 */
#ifndef SIM_REPLAY_STAGE_H
#define SIM_REPLAY_STAGE_H

#include "sim/metrics/gauge.h"
#include "sim/metrics/timeline.h"
#include "sim/metrics/tlb_model.h"
#include "sim/trace/event.h"

/* Where a block is under this policy. */
struct landing {
    uint64_t base;
    /* Events beyond this are skipped: 0 if it found no room, less if it could not grow. */
    uint64_t size;
    uint64_t lead : 63; /* the slack below `base`, for a block that will be trimmed */
    bool placed : 1;    /* by the policy, or fixed to a block that was */
};

struct stage {
    struct space *space;
    struct gauge gauge;
    struct track *track; /* null unless the run has a timeline */
    struct tlb_model tlb;
    struct landing *blocks;
    size_t block_capacity;
    uint64_t highest_base;    /* when validating: how far Linux's base may yet prove to reach */
    struct range_index files; /* descriptor, doubled and plus 1 if shared, to struct vmo */
};

vmsim_status_t stage_create(struct core *core, const struct space_options *options,
                            struct stage **stage);
vmsim_status_t stage_fork(const struct stage *parent, struct stage **child);
void stage_destroy(struct stage *stage);

vmsim_status_t stage_set_block(struct stage *stage, uint32_t block, struct landing landing);

/*
 * A recording's offset in this machine's pages, which may be larger. Rounding every boundary up
 * gives each page to the part of the block that holds its first byte, so parts never overlap.
 */
static inline uint64_t stage_round(const struct stage *stage, uint64_t offset)
{
    return align_up(offset, core_page_size(stage->space->core));
}

/* The extent's addresses, as far as its block has them. */
vmsim_range_t stage_locate(const struct stage *stage, const struct extent *extent);

/* The backing holds a reference to its object, if it has one, which backing_release drops. */
vmsim_status_t stage_backing(struct stage *stage, const struct content *content,
                             struct backing *backing);
void stage_close_file(struct stage *stage, uint32_t file);

static inline void backing_release(const struct backing *backing)
{
    if (backing->vmo) {
        object_release(&backing->vmo->object);
    }
}

/* The range of stage_map is free. The others take a mapped range. All accept an empty one. */
vmsim_status_t stage_map(struct stage *stage, vmsim_range_t range, const struct backing *backing,
                         bool placed);
vmsim_status_t stage_overlay(struct stage *stage, vmsim_range_t range,
                             const struct backing *backing);
vmsim_status_t stage_unmap(struct stage *stage, vmsim_range_t range);
vmsim_status_t stage_protect(struct stage *stage, vmsim_range_t range, vmsim_prot_t prot);
vmsim_status_t stage_discard(struct stage *stage, vmsim_range_t range);

#endif
