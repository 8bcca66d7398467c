/*
 * Which call each part of one address space comes from. The region tree cannot say, because it
 * merges neighbours and keeps nothing of the calls.
 */
#ifndef LAB_EXPLAIN_OWNERS_H
#define LAB_EXPLAIN_OWNERS_H

#include "lab/explain/origin.h"

/* Every item of these indexes is a struct origin, and holds a reference to it. */
struct owners {
    struct range_index blocks;      /* each mapped range, with the call that mapped it */
    struct range_index splits;      /* by address: the last call that could have split there */
    struct range_index descriptors; /* by number: the last call that opened or closed it */
    struct range_index regions;     /* by number: the call that made it */
};

void owners_init(struct owners *owners, struct pool *pool);
void owners_destroy(struct owners *owners);

/* These three return false if memory is short. The first is for the new owners of a fork. */
bool owners_copy(struct owners *owners, const struct owners *original);

/* Gives a range to a call, or with a null origin to none. Any splits in it are forgotten. */
bool owners_assign(struct owners *owners, vmsim_range_t range, struct origin *origin);

/* Sets an entry in one of the indexes that go by address or number. Null removes it. */
bool owners_set(struct range_index *index, uint64_t key, struct origin *origin);

#endif
