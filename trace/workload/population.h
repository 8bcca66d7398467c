/*
 * The live blocks of a workload. They sit in a dense array, to be picked at random. A heap of slot
 * numbers beside it finds the next one due, so blocks seldom move and a hot slot stays a hot block.
 */
#ifndef TRACE_WORKLOAD_POPULATION_H
#define TRACE_WORKLOAD_POPULATION_H

#include <vmsim/types.h>

struct member {
    vmsim_range_t range;
    vmsim_range_t used; /* where accesses go; not empty */
    uint64_t due;       /* when it is to be released, on the workload's own clock */
    size_t heap_position;
};

/* Zeros are an empty one. */
struct population {
    struct member *members;
    size_t *heap;
    size_t count;
    size_t capacity;
};

/* False if memory is short. */
bool population_add(struct population *population, struct member member);

/* The last member takes over the slot. */
void population_remove(struct population *population, size_t slot);

/* The slot of the member with the lowest `due`. The population is not empty. */
static inline size_t population_next_due(const struct population *population)
{
    return population->heap[0];
}

void population_destroy(struct population *population);

#endif
