/* Arrays on the heap that grow at the end. */
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include <stdlib.h>

/*
 * Returns the array, moved if need be, with room for an item at index `count`. If memory is short
 * it returns null, and the array stays as it was.
 */
static inline void *array_with_room(void *items, size_t count, size_t *capacity, size_t item_size)
{
    enum { FIRST_CAPACITY = 16 };
    if (count < *capacity) {
        return items;
    }
    const size_t larger = count < FIRST_CAPACITY ? FIRST_CAPACITY : 2 * count;
    void *moved = reallocarray(items, larger, item_size);
    if (moved) {
        *capacity = larger;
    }
    return moved;
}

#endif
