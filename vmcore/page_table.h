/*
 * Radix page tables, shaped by the architecture.
 *
 * A table exists only while some page under it is mapped: tables are built on demand and freed
 * with their last entry. Work on a range therefore follows the tables present, not the bytes.
 * Tables come from the pool, not from frames, and each counts as one page.
 */
#ifndef VMCORE_PAGE_TABLE_H
#define VMCORE_PAGE_TABLE_H

#include "vmcore/arch.h"
#include "vmcore/frames.h"

/* 0, or a frame number above these flags. The low three are the VMSIM_PROT_ bits. */
typedef uint64_t pte_t;

#define PTE_READ UINT64_C(0x01)
#define PTE_WRITE UINT64_C(0x02)
#define PTE_EXECUTE UINT64_C(0x04)
#define PTE_PRESENT UINT64_C(0x08)
#define PTE_ACCESSED UINT64_C(0x10)
#define PTE_DIRTY UINT64_C(0x20)
#define PTE_FRAME_SHIFT 12

static inline pte_t pte_make(frame_t frame, vmsim_prot_t prot)
{
    return (pte_t)frame << PTE_FRAME_SHIFT | PTE_PRESENT | prot;
}

static inline frame_t pte_frame(pte_t pte)
{
    return (frame_t)(pte >> PTE_FRAME_SHIFT);
}

struct table;

struct page_table {
    const struct arch *arch;
    struct pool *pool;
    struct table *root; /* null while nothing is mapped */
    uint64_t tables;    /* below the root */
    uint64_t peak_tables;
    uint64_t pages;
};

/* Returns the entry to keep for the page at `address`; 0 unmaps it. */
typedef pte_t pte_editor(void *context, uint64_t address, pte_t pte);

/* The entry for a mapped page, or null. The caller may change its flags, but not clear it. */
pte_t *page_table_find(const struct page_table *tables, uint64_t address);

/* Finds the lowest mapped page in the range. */
bool page_table_next(const struct page_table *tables, vmsim_range_t range, uint64_t *address);

/* Maps one page, or replaces its entry. On failure nothing has changed. */
vmsim_status_t page_table_set(struct page_table *tables, uint64_t address, pte_t pte);

/* Passes each mapped page in the range through `edit`, in ascending order. */
void page_table_edit(struct page_table *tables, vmsim_range_t range, pte_editor *edit,
                     void *context);

/* The mapped pages in the range. */
uint64_t page_table_count(struct page_table *tables, vmsim_range_t range);

/* Null if no table is empty and the counts are right; otherwise what is wrong. */
const char *page_table_check(const struct page_table *tables);

#endif
