/*
 * Linux's memory calls on one address space, once their addresses are known. docs/linux.md has the
 * rules. The name is the kernel's, for the struct that holds a process's mappings and page tables.
 *
 * Every range is whole pages and not empty, and its holes are skipped. VMSIM_UNAVAILABLE means that
 * the call needed to split a mapping, and vm.max_map_count forbade it; as in Linux, what the call
 * did before that stays done.
 */
#ifndef LAB_LINUX_MM_H
#define LAB_LINUX_MM_H

#include "lab/linux/options.h"
#include "lab/linux/tables.h"
#include "lab/linux/vma.h"
#include "trace/events/event.h"
#include "vmar/space.h"

/* Enough for that many threads, each between its mmap and its madvise. */
enum { UNWRITTEN_CAPACITY = 32 };

/* A ring of the newest mappings that have an anon_vma only because writes are assumed. */
struct unwritten {
    uint64_t count; /* since the last fault */
    vmsim_range_t ranges[UNWRITTEN_CAPACITY];
};

struct linux_mm {
    struct space *vm; /* its root holds only mappings */
    const struct linux_options *options;
    struct kernel_tables tables;
    struct range_set guards; /* the pages that have MADV_GUARD_INSTALL */
    uint32_t anon_vmas;      /* how many have been made */
    uint32_t future_flags;   /* what mlockall(MCL_FUTURE) gives each new mapping */
    bool assumes_writes;     /* private memory counts as written as soon as it is writable */
    bool populates_frames;   /* a call that populates takes frames, besides building tables */
    uint32_t faulted_flags;  /* those of every mapping that has had a fault */
    struct unwritten unwritten;
};

void mm_init(struct linux_mm *mm, struct space *vm, const struct linux_options *options);
void mm_destroy(struct linux_mm *mm);

/* Maps a free range. The backing's flags are what vma_flags_for gave. */
vmsim_status_t mm_map(struct linux_mm *mm, vmsim_range_t range, const struct backing *backing);

/*
 * Whether vm.max_map_count lets the range be unmapped. Only a cut in a mapping's middle can fail.
 */
bool mm_may_unmap(const struct linux_mm *mm, vmsim_range_t range);
vmsim_status_t mm_unmap(struct linux_mm *mm, vmsim_range_t range);

/* An unmap that a later mapping refuses, as by its seal, has by then split the first one. */
vmsim_status_t mm_unmap_denied(struct linux_mm *mm, vmsim_range_t range);

/* The pages of the range were used. Those whose mapping forbids `access` are passed over. */
vmsim_status_t mm_fault(struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t access);

/* `*changed_end` gets the address up to which the range has the new protection. */
vmsim_status_t mm_protect(struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t prot,
                          uint64_t *changed_end);

/*
 * `name` is for ADVICE_NAME. `met_hole` says that the call failed for a hole, so that an mlock
 * never came to fill its pages. Dropping pages is left to the caller.
 */
vmsim_status_t mm_advise(struct linux_mm *mm, vmsim_range_t range, enum advice advice,
                         uint32_t name, bool met_hole);

/* Takes mlockall's LOCK_ALL_ flags, or 0 for munlockall. */
vmsim_status_t mm_lock_all(struct linux_mm *mm, uint64_t flags);

/*
 * For a call that failed: whether a mapping in the range refuses it. Linux has made the change up
 * to the start of `*refused`, which is empty unless it is a part that would cut a huge page.
 */
bool mm_refuses_protect(const struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t prot,
                        vmsim_range_t *refused);
bool mm_refuses_advice(const struct linux_mm *mm, vmsim_range_t range, enum advice advice,
                       vmsim_range_t *refused);

/* A change that ends inside a huge page fails only after it has split the mapping at its start. */
vmsim_status_t mm_split_refused(struct linux_mm *mm, vmsim_range_t refused);

/* Grows the mapping that ends where the free range `added` starts, as mremap does in place. */
vmsim_status_t mm_expand(struct linux_mm *mm, vmsim_range_t added);

/* Whether vm.max_map_count lets mremap move a mapping. */
bool mm_may_move(const struct linux_mm *mm);

/*
 * mremap's move of a part of one mapping to the free range `to`, which may be longer. The source
 * stays mapped. If it is to stay for good, as with MREMAP_DONTUNMAP, pass `keeps_source`.
 */
vmsim_status_t mm_move(struct linux_mm *mm, vmsim_range_t from, vmsim_range_t to,
                       bool keeps_source);

/*
 * Makes `child`, whose space is a fresh copy of the parent's, what fork leaves. Mappings with
 * VMA_DONTCOPY get no tables, and are the caller's to unmap.
 */
vmsim_status_t mm_inherit(struct linux_mm *child, const struct linux_mm *parent);

/* The flags of a mapping that mmap makes with this content. */
uint32_t vma_flags_for(const struct content *content);

#endif
