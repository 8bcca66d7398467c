/* Putting memory into a task, and taking it out. */
#ifndef COMPAT_MACH_PLACE_H
#define COMPAT_MACH_PLACE_H

#include "compat/mach/extent.h"

/* Where memory should go, in the terms of vm_map. */
struct destination {
    uint64_t address; /* with VM_FLAGS_ANYWHERE, a lower bound */
    uint64_t mask;    /* the bits that must be 0 in the result */
    int flags;
};

/*
 * Notes which addresses the host has kept for itself. Call it before the first placement. All tasks
 * have the same host regions, and they never change.
 */
kern_return_t find_host_regions(const struct task *task);

/* Whether the destination is fixed, and `size` bytes of whole pages there would pass 2^64. */
bool destination_wraps(const struct destination *destination, uint64_t size);

kern_return_t place_extent(const struct task *task, const struct destination *destination,
                           const struct extent *extent, uint64_t *address);

/* The extents have no gaps between them. */
kern_return_t place_extents(const struct task *task, const struct destination *destination,
                            const struct extent_list *extents, uint64_t *address);

/* Maps an extent at the addresses that it came from, in place of whatever is there. */
kern_return_t place_at_origin(const struct task *task, const struct extent *extent);

/* Skips holes. Memory in another interface's sub-region is KERN_PROTECTION_FAILURE. */
kern_return_t remove_range(const struct task *task, vmsim_range_t range);

#endif
