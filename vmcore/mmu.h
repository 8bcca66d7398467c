/*
 * One address space's MMU.
 *
 * An access looks in the TLB, then walks the tables and sets the accessed and dirty bits. If the
 * entry is missing or too weak it faults, and tries again once the handler has mapped the page.
 * Every change to an entry goes through this module, which shoots the cached copies down.
 *
 * Entries hold no reference to their frames: a frame's owner unmaps it before letting it go.
 */
#ifndef VMCORE_MMU_H
#define VMCORE_MMU_H

#include "vmcore/core.h"
#include "vmcore/tlb.h"

struct mmu;
struct soft_tlb;

/* On VMSIM_OK the page must be mapped so that `access` succeeds. */
typedef vmsim_status_t mmu_fault_handler(struct mmu *mmu, uint64_t address, vmsim_prot_t access);

/* A further cache of translations, such as the host's own MMU. */
struct outer_tlb {
    void (*shoot_down)(struct outer_tlb *tlb, vmsim_range_t range);
};

struct mmu {
    struct core *core;
    struct outer_tlb *outer; /* may be null */
    struct link *soft_tlbs;  /* their group, or null: see vmcore/soft_tlb.h */
    mmu_fault_handler *handle_fault;
    struct page_table tables;
    uint64_t tlb_misses;
    uint64_t faults;
    struct tlb tlb;
};

void mmu_init(struct mmu *mmu, struct core *core, mmu_fault_handler *handle_fault);

/*
 * Maps one page. This does not shoot down the outer TLB. So if there is one, a page that is mapped
 * already may only gain access: to change its frame, unmap it first.
 */
vmsim_status_t mmu_map(struct mmu *mmu, uint64_t address, frame_t frame, vmsim_prot_t prot);
void mmu_unmap(struct mmu *mmu, vmsim_range_t range);

/* Takes away whatever `prot` lacks. Access is only ever added by a fault. */
void mmu_restrict(struct mmu *mmu, vmsim_range_t range, vmsim_prot_t prot);

/* Clears the accessed bits, and returns whether any was set. */
bool mmu_age(struct mmu *mmu, vmsim_range_t range);

/* One access that moves no data. */
vmsim_status_t mmu_translate(struct mmu *mmu, uint64_t address, vmsim_prot_t access,
                             frame_t *frame);

/* Like a CPU's, these stop at the first page that faults, with the earlier bytes transferred. */
vmsim_status_t mmu_read(struct mmu *mmu, uint64_t address, void *buffer, size_t size);
vmsim_status_t mmu_fetch(struct mmu *mmu, uint64_t address, void *buffer, size_t size);
vmsim_status_t mmu_write(struct mmu *mmu, uint64_t address, const void *buffer, size_t size);

/*
 * Enters an address that has just been accessed into a soft TLB of the MMU's group. A frame that
 * has never been written is left out, since its bytes have no lasting place yet.
 */
void mmu_fill_soft_tlb(struct mmu *mmu, struct soft_tlb *tlb, uint64_t address);

/* Null if the tables are sound and every TLB agrees with them; otherwise what is wrong. */
const char *mmu_check(const struct mmu *mmu);

#endif
