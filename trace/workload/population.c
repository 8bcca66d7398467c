#include "trace/workload/population.h"

#include <assert.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

static uint64_t due_at(const struct population *population, size_t position)
{
    return population->members[population->heap[position]].due;
}

static void put_in_heap(struct population *population, size_t position, size_t slot)
{
    population->heap[position] = slot;
    population->members[slot].heap_position = position;
}

/*
 * Puts `slot` into the heap, starting from the vacant `position` and moving up or down as needed.
 */
static void sift(struct population *population, size_t position, size_t slot)
{
    const uint64_t due = population->members[slot].due;
    while (position > 0 && due < due_at(population, (position - 1) / 2)) {
        put_in_heap(population, position, population->heap[(position - 1) / 2]);
        position = (position - 1) / 2;
    }
    for (size_t child = 2 * position + 1; child < population->count; child = 2 * position + 1) {
        child += child + 1 < population->count &&
                 due_at(population, child + 1) < due_at(population, child);
        if (due <= due_at(population, child)) {
            break;
        }
        put_in_heap(population, position, population->heap[child]);
        position = child;
    }
    put_in_heap(population, position, slot);
}

static bool grow(struct population *population)
{
    const size_t capacity = population->capacity > 0 ? 2 * population->capacity : FIRST_CAPACITY;
    struct member *members = reallocarray(population->members, capacity, sizeof *members);
    if (!members) {
        return false;
    }
    population->members = members;
    size_t *heap = reallocarray(population->heap, capacity, sizeof *heap);
    if (!heap) {
        return false;
    }
    population->heap = heap;
    population->capacity = capacity;
    return true;
}

bool population_add(struct population *population, struct member member)
{
    if (population->count == population->capacity && !grow(population)) {
        return false;
    }
    const size_t last = population->count++;
    population->members[last] = member;
    sift(population, last, last);
    return true;
}

void population_remove(struct population *population, size_t slot)
{
    assert(slot < population->count);
    const size_t last = --population->count;
    const size_t vacancy = population->members[slot].heap_position;
    if (vacancy != last) {
        sift(population, vacancy, population->heap[last]);
    }
    if (slot != last) {
        population->members[slot] = population->members[last];
        population->heap[population->members[slot].heap_position] = slot;
    }
}

void population_destroy(struct population *population)
{
    free(population->members);
    free(population->heap);
}
