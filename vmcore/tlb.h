/* A direct-mapped cache of page-table entries. It is there for speed, and models no real CPU. */
#ifndef VMCORE_TLB_H
#define VMCORE_TLB_H

#include "base/slow_assert.h"
#include "vmcore/page_table.h"

enum { TLB_ENTRIES = 256 };

struct tlb_entry {
    uint64_t page;
    pte_t pte;
    /* The frame's data, once it has been read. A frame keeps it until it is unmapped and freed. */
    const uint8_t *bytes;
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
    tlb->entries[page % TLB_ENTRIES] = (struct tlb_entry){page, pte, NULL};
}

/* Where a page that may be read has its data, or null if that is not cached. */
static inline const uint8_t *tlb_find_bytes(const struct tlb *tlb, uint64_t page)
{
    const struct tlb_entry *entry = &tlb->entries[page % TLB_ENTRIES];
    return entry->page == page ? entry->bytes : NULL;
}

/* The page must be in the TLB already. */
static inline void tlb_fill_bytes(struct tlb *tlb, uint64_t page, const uint8_t *bytes)
{
    slow_assert(tlb_find(tlb, page) != 0);
    tlb->entries[page % TLB_ENTRIES].bytes = bytes;
}

static inline void tlb_shoot_down(struct tlb *tlb, uint64_t page)
{
    if (tlb_find(tlb, page)) {
        tlb_fill(tlb, page, 0);
    }
}

#endif
