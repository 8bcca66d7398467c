/*
 * The page tables that an address space would hold if every accessible page were touched.
 *
 * A lowest-level table is needed for each table span (2 MiB on x86-64) that holds an accessible
 * page, so the set of those spans decides the count at every level. That set seldom changes, and
 * the count is corrected each time it does.
 *
 * A span's witness is one accessible address in it. While that stays accessible, nothing else that
 * happens in the span changes the set, and neither the set nor the mappings need be searched.
 */
#ifndef LAB_METRICS_TABLE_BOUND_H
#define LAB_METRICS_TABLE_BOUND_H

#include "base/range/range_set.h"
#include "vmar/space.h"

struct table_bound {
    const struct space *space;
    struct range_set ranges; /* those spans, unless it is exact */
    /* The set has the accessible pages themselves, and so needs no look at the root's children. */
    bool is_exact;
    uint64_t tables; /* below the root table */
    /* A direct-mapped cache, by span, in which 0 is none. A small space has no need of it. */
    uint64_t *witnesses;
    uint64_t witness_count; /* 0 or a power of two */
};

void table_bound_init(struct table_bound *bound, const struct space *space);
void table_bound_destroy(struct table_bound *bound);

/* The calls below return false if memory is short. This one is for the new bound of a fork. */
bool table_bound_copy(struct table_bound *bound, const struct table_bound *original);

/* Call these after the space has changed, for a range that now has some access, or none. */
bool table_bound_add(struct table_bound *bound, vmsim_range_t range);
bool table_bound_remove(struct table_bound *bound, vmsim_range_t range);

/* Call it before the space's first sub-region is made. False if memory is short. */
bool table_bound_expect_regions(struct table_bound *bound);

#endif
