/* A set of pages that knows its extent, and how many page tables would map it. */
#ifndef LAB_METRICS_TABLE_BOUND_H
#define LAB_METRICS_TABLE_BOUND_H

#include "base/range/range_index.h"
#include "vmcore/core.h"

struct page_set {
    struct range_index runs; /* no two touch */
    const struct arch *arch;
    uint64_t tables; /* below the root */
};

void page_set_init(struct page_set *set, struct core *core);
void page_set_destroy(struct page_set *set);

bool page_set_has(const struct page_set *set, uint64_t address);

/* The range may be partly in the set already. These fail only when memory is short. */
bool page_set_add(struct page_set *set, vmsim_range_t range);
bool page_set_remove(struct page_set *set, vmsim_range_t range);
bool page_set_add_all(struct page_set *set, const struct page_set *other);

#endif
