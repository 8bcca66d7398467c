/*
 * An address space's data, and the two steps on it that never look at the region tree. Regions,
 * mappings and placers need only these. vmar/space.h builds whole spaces on top of them.
 */
#ifndef VMAR_SPACE_STATE_H
#define VMAR_SPACE_STATE_H

#include "vmar/planned.h"
#include "vmcore/mmu.h"

struct space {
    struct core *core;
    struct vmar *root;
    struct vmar *last_searched; /* a live region or null: see vmar/region.c */
    vmsim_range_t placement_range;
    vmsim_policy_config_t policy; /* for requests that name no other */
    uint64_t mmap_base;           /* shown to policies, or 0. A fork keeps it */
    vmsim_kernel_t kernel;        /* likewise, as are the next two */
    uint32_t gap_flags;           /* a mapping with any of these backing flags wants */
    uint64_t gap_bytes;           /* this many free bytes under it */
    struct planned_regions planned;
    struct rng rng;
    struct vmo *private_memory;
    struct vmo_observer private_observer;
    uint64_t mappings;
    uint64_t mapped_bytes;
    uint64_t accessible_bytes; /* the part of those with any protection but none */
    vmsim_koid_t process;      /* for the watcher */
    bool counted;              /* scratch for vmar/census.c */
    struct mmu mmu;
};

/* Tells the machine's watcher, if it has one. */
static inline void space_report(const struct space *space, vmsim_event_t event)
{
    if (space->core->watcher) {
        event.process = space->process;
        event.align = max_u64(event.align, core_page_size(space->core));
        space->core->watcher(space->core->watcher_context, &event);
    }
}

/* Drops the translations and the private memory in a range. */
static inline void space_release_range(struct space *space, vmsim_range_t range)
{
    /* Dropping pages unmaps them too. Most replays have none, and take the shorter way. */
    if (space->private_memory->pages.count > 0) {
        vmo_drop(space->private_memory, range);
    } else {
        mmu_unmap(&space->mmu, range);
    }
}

#endif
