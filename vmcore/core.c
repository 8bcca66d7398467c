#include "vmcore/core.h"

#include <assert.h>

vmsim_status_t core_init(struct core *core, const struct arch *arch, uint64_t memory_bytes,
                         uint64_t seed)
{
    *core = (struct core){.arch = arch, .swap.file = -1, .rng = {seed}};
    list_init(&core->reclaim.clock);
    list_init(&core->reclaim.discardable);
    list_init(&core->reclaim.unwanted);
    return frames_init(&core->frames, &core->pool, arch->page_shift, memory_bytes);
}

vmsim_status_t core_add_swap(struct core *core, uint64_t bytes)
{
    assert(core->swap.total == 0 && core->frames.in_use == 0);
    struct frames swap = core->swap;
    const uint64_t page_size = core_page_size(core);
    const vmsim_status_t status = bytes < page_size
                                      ? VMSIM_OK
                                      : frames_init(&swap, &core->pool, core->arch->page_shift,
                                                    saturating_add(bytes, page_size));
    core->swap = status == VMSIM_OK ? swap : core->swap;
    return status;
}

struct pool_slab *core_destroy_keeping_slabs(struct core *core)
{
    frames_destroy(&core->swap);
    frames_destroy(&core->frames);
    return pool_destroy_keeping_slabs(&core->pool);
}

void core_destroy(struct core *core)
{
    pool_free_slabs(core_destroy_keeping_slabs(core));
}
