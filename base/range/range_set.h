/* A set of addresses, kept as ranges that neither overlap nor touch. */
#ifndef BASE_RANGE_RANGE_SET_H
#define BASE_RANGE_RANGE_SET_H

#include "base/range/range_index.h"

/* Its memory goes with its pool. */
struct range_set {
    struct range_index index;
    bool out_of_memory; /* it may then lack addresses that were added */
};

void range_set_init(struct range_set *set, struct pool *pool);
void range_set_add(struct range_set *set, vmsim_range_t range);
void range_set_remove(struct range_set *set, vmsim_range_t range);

/* Gives the longest start of a range that is all in the set or all outside it, and says which. */
bool range_set_leading(const struct range_set *set, vmsim_range_t range, vmsim_range_t *part);

#endif
