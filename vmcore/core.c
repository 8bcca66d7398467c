#include "vmcore/core.h"

vmsim_status_t core_init(struct core *core, const struct arch *arch, uint64_t memory_bytes,
                         uint64_t seed)
{
    *core = (struct core){.arch = arch, .rng = {seed}};
    const vmsim_status_t status =
        frames_init(&core->frames, &core->pool, arch->page_shift, memory_bytes);
    if (status != VMSIM_OK) {
        pool_destroy(&core->pool);
    }
    return status;
}

void core_destroy(struct core *core)
{
    frames_destroy(&core->frames);
    pool_destroy(&core->pool);
}
