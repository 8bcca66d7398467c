/* A direct-mapped cache of page-table entries. It is there for speed, and models no real CPU. */
#ifndef VMCORE_TLB_H
#define VMCORE_TLB_H

#include "vmcore/page_table.h"

enum { TLB_ENTRIES = 256 };

struct tlb_entry {
    uint64_t page;
    pte_t pte;
};

/* All zeros is an empty TLB. */
struct tlb {
    struct tlb_entry entries[TLB_ENTRIES];
};

/* The cached entry, or 0. */
static inline pte_t tlb_find(const struct tlb *tlb, uint64_t page)
{
    const struct tlb_entry *entry = &tlb->entries[page % TLB_ENTRIES];
    return entry->page == page ? entry->pte : 0;
}

static inline void tlb_fill(struct tlb *tlb, uint64_t page, pte_t pte)
{
    tlb->entries[page % TLB_ENTRIES] = (struct tlb_entry){page, pte};
}

static inline void tlb_shoot_down(struct tlb *tlb, uint64_t page)
{
    if (tlb_find(tlb, page)) {
        tlb_fill(tlb, page, 0);
    }
}

#endif
