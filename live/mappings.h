/* Looks up single mappings of a real address space, as its kernel has them now. */
#ifndef LIVE_MAPPINGS_H
#define LIVE_MAPPINGS_H

#include <sys/types.h>
#include <vmsim/types.h>

/*
 * Linux 6.11 answers a look-up with the PROCMAP_QUERY ioctl. Without that, each one reads
 * /proc/PID/maps up to the address.
 */
struct mappings {
    int descriptor; /* of /proc/PID/maps if it takes the ioctl, or else -1 */
};

struct kernel_mapping {
    vmsim_range_t range;
    uint64_t inode; /* 0 for anonymous memory */
    vmsim_prot_t prot;
    bool shared;
};

/* The result serves the task's space for as long as any task is in it. */
struct mappings mappings_open(pid_t tid, bool may_query);
void mappings_close(struct mappings mappings);

static inline bool mappings_are_quick(struct mappings mappings)
{
    return mappings.descriptor >= 0;
}

/* Finds the mapping that holds the address, or else the next above it. `tid` is in the space. */
bool mappings_find(struct mappings mappings, pid_t tid, uint64_t address,
                   struct kernel_mapping *found);

/* The same, but only for one that holds the address. */
bool mappings_at(struct mappings mappings, pid_t tid, uint64_t address,
                 struct kernel_mapping *found);

/* The range of that mapping, or else an empty range at the address. */
vmsim_range_t mappings_range_at(struct mappings mappings, pid_t tid, uint64_t address);

bool mappings_overlap(struct mappings mappings, pid_t tid, vmsim_range_t range);
bool mappings_cover(struct mappings mappings, pid_t tid, vmsim_range_t range);

#endif
