/*
 * The population is the set of a workload's live blocks, each of which is a member. Members sit in
 * the slots of a dense array, so that one can be picked at random. A separate min-heap of slot
 * numbers finds the next one due. Members therefore seldom change slots, and a pattern that favours
 * a slot keeps favouring the same block.
 */
#ifndef TRACE_WORKLOAD_POPULATION_H
#define TRACE_WORKLOAD_POPULATION_H

#include <assert.h>
#include <vmsim/types.h>

struct member {
    vmsim_range_t range; /* all of its addresses */
    vmsim_range_t used;  /* where accesses go; not empty */
    uint64_t due;        /* when it is to be released, on the workload's own clock */
    size_t heap_position;
};

/* A struct of zeros is an empty population. */
struct population {
    struct member *members;
    size_t *heap;
    size_t count;
    size_t capacity;
};

/* False if memory is short. */
bool population_add(struct population *population, struct member member);

/* Removes the member in a slot. The member in the last slot moves there. */
void population_remove(struct population *population, size_t slot);

/* Returns the slot of the member with the lowest `due`. The population must not be empty. */
static inline size_t population_next_due(const struct population *population)
{
    assert(population->count > 0);
    return population->heap[0];
}

void population_destroy(struct population *population);

#endif
