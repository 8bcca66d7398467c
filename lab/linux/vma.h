/*
 * What Linux knows about a mapping beyond its protection and its object.
 *
 * Each of the engine's mappings in a Linux space is exactly one of the kernel's VMAs. The engine
 * carries the state below, and splits and joins only when the model tells it to.
 */
#ifndef LAB_LINUX_VMA_H
#define LAB_LINUX_VMA_H

#include "vmar/vmar.h"

/* These lie in a backing's flags. Each is the kernel's VM_ flag of that name. */
enum vma_flag {
    VMA_SHARED = BACKING_SHARED,
    VMA_LOCKED = BACKING_LOCKED,
    VMA_ACCOUNT = BACKING_FIRST_FREE_FLAG << 0,
    VMA_NORESERVE = BACKING_FIRST_FREE_FLAG << 1,
    VMA_GROWSDOWN = BACKING_FIRST_FREE_FLAG << 2,
    VMA_LOCKONFAULT = BACKING_FIRST_FREE_FLAG << 3,
    VMA_RAND_READ = BACKING_FIRST_FREE_FLAG << 4,
    VMA_SEQ_READ = BACKING_FIRST_FREE_FLAG << 5,
    VMA_DONTCOPY = BACKING_FIRST_FREE_FLAG << 6,
    VMA_WIPEONFORK = BACKING_FIRST_FREE_FLAG << 7,
    VMA_DONTDUMP = BACKING_FIRST_FREE_FLAG << 8,
    VMA_MERGEABLE = BACKING_FIRST_FREE_FLAG << 9,
    VMA_HUGEPAGE = BACKING_FIRST_FREE_FLAG << 10,
    VMA_NOHUGEPAGE = BACKING_FIRST_FREE_FLAG << 11,
    VMA_SEALED = BACKING_FIRST_FREE_FLAG << 12,
    VMA_DROPPABLE = BACKING_FIRST_FREE_FLAG << 13,
    VMA_HUGETLB = BACKING_FIRST_FREE_FLAG << 14,
    VMA_SPECIAL = BACKING_FIRST_FREE_FLAG << 15,
    VMA_MAYBE_GUARD = BACKING_FIRST_FREE_FLAG << 16, /* hinders no join, and spreads by one */
    /* Not the kernel's: the file is in memory (CONTENT_SHMEM), or it is shared anonymous memory. */
    VMA_SHMEM = BACKING_FIRST_FREE_FLAG << 17,
    /* These four ask mm_map to do something, and no mapping keeps them. */
    VMA_WANTS_POPULATE = BACKING_FIRST_FREE_FLAG << 18,
    VMA_WANTS_GROWTH = BACKING_FIRST_FREE_FLAG << 19,
    VMA_WANTS_OWN_START = BACKING_FIRST_FREE_FLAG << 20,
    VMA_WANTS_OWN_FILE = BACKING_FIRST_FREE_FLAG << 21, /* which is as long as the mapping */

    VMA_WANTS = VMA_WANTS_POPULATE | VMA_WANTS_GROWTH | VMA_WANTS_OWN_START | VMA_WANTS_OWN_FILE,
    VMA_LOCK_FLAGS = VMA_LOCKED | VMA_LOCKONFAULT,
    VMA_NEVER_LOCKED = VMA_SPECIAL | VMA_DROPPABLE,
    VMA_NEVER_CHARGED = VMA_SHARED | VMA_NORESERVE | VMA_HUGETLB,
};

#endif
