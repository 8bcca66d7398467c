/* A set of addresses, kept as the fewest ranges that cover it: no two overlap or touch. */
#ifndef BASE_RANGE_RANGE_SET_H
#define BASE_RANGE_RANGE_SET_H

#include "base/range/range_index.h"

struct range_set {
    struct range_index index; /* may be read directly. Its items are null */
    bool out_of_memory;       /* a change has failed, so the set may be wrong from then on */
};

void range_set_init(struct range_set *set, struct pool *pool);

/* Gives the memory back. This may be left out if the pool is about to be destroyed. */
void range_set_clear(struct range_set *set);

/* Any part of the range may be in the set already. These return false once memory has run short. */
bool range_set_add(struct range_set *set, vmsim_range_t range);
bool range_set_remove(struct range_set *set, vmsim_range_t range);
bool range_set_add_all(struct range_set *set, const struct range_set *other);

bool range_set_has(const struct range_set *set, uint64_t address);

/*
 * Returns whether the range starts inside the set. `part` gets as much of the range, from its
 * start, as has that same answer.
 */
bool range_set_leading(const struct range_set *set, vmsim_range_t range, vmsim_range_t *part);

#define RANGE_SET_NO_NEIGHBOUR UINT64_MAX

/* A range that has joined or left the set, and the set's nearest bytes outside that range. */
struct range_change {
    vmsim_range_t range;
    uint64_t below; /* either may be RANGE_SET_NO_NEIGHBOUR */
    uint64_t above;
};

/*
 * Adding and removing in steps, for callers that keep totals. Each call makes the lowest change
 * that `rest` still needs, describes it, and moves the start of `rest` past it. They return false
 * when no change is left, or when memory is short.
 */
bool range_set_add_next(struct range_set *set, vmsim_range_t *rest, struct range_change *change);
bool range_set_remove_next(struct range_set *set, vmsim_range_t *rest, struct range_change *change);

#endif
