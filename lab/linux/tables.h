/*
 * The page tables that Linux holds for an address space.
 *
 * The engine frees a table as soon as it is empty. Linux keeps it until no mapping is left in its
 * span, so its count depends on which spans have ever been faulted, and not on the pages present.
 * This keeps those spans, as one set for each level. Level 1 is the lowest table's.
 */
#ifndef LAB_LINUX_TABLES_H
#define LAB_LINUX_TABLES_H

#include "base/range/range_set.h"
#include "vmcore/core.h"

enum { MAX_TABLE_LEVELS = 5 };

struct kernel_tables {
    const struct arch *arch;
    struct range_set spans[MAX_TABLE_LEVELS]; /* by level; the first is unused */
    uint64_t count;                           /* below the root */
    vmsim_range_t recent;                     /* a range that is known to have all of its tables */
};

void tables_init(struct kernel_tables *tables, struct core *core);
void tables_destroy(struct kernel_tables *tables);

/* The calls below return false if memory is short. */

/* Builds what the range needs from `level` up: 1 for pages, and 2 for hugetlbfs pages. */
bool tables_fill(struct kernel_tables *tables, vmsim_range_t range, uint32_t level);

/* Frees the tables of every level that lie wholly in a gap between mappings. */
bool tables_free_gap(struct kernel_tables *tables, vmsim_range_t gap);

/* Frees the lowest tables that lie wholly in the range, as MADV_DONTNEED does. */
bool tables_reclaim(struct kernel_tables *tables, vmsim_range_t range);

/* As fork does: gives the range a table wherever the parent has one, even an empty one. */
bool tables_inherit(struct kernel_tables *child, const struct kernel_tables *parent,
                    vmsim_range_t range);

/* As mremap does. A table that is moved whole leaves `from`; the rest stay until it is unmapped. */
bool tables_move(struct kernel_tables *tables, vmsim_range_t from, uint64_t to);

#endif
