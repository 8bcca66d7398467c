/*
 * Offline storage allocation: gives offsets to items whose lifetimes are known, so that no two
 * overlap while both are alive, and the highest ends as low as can be found.
 */
#ifndef BASE_PACKING_PROBLEM_H
#define BASE_PACKING_PROBLEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* During the times [start, end), its item takes `size` units at `offset` from its own offset. */
struct piece {
    uint64_t start;
    uint64_t end;
    uint64_t offset;
    uint64_t size;
};

/* Its pieces are not empty, and follow one another in time. */
struct item {
    const struct piece *pieces;
    size_t piece_count;
    uint64_t align; /* a power of two */
};

/* There is at least one item, and their sizes and alignments add up to less than 2^63. */
struct problem {
    const struct item *items;
    size_t count;
};

#define NO_PACKING UINT64_MAX

/* The best that has been found so far. */
struct packing {
    uint64_t *offsets; /* by item */
    uint64_t height;   /* or NO_PACKING */
};

/* The smallest piece at offset 0 that covers all of the item's. */
static inline struct piece item_envelope(const struct item *item)
{
    struct piece whole = {item->pieces[0].start, item->pieces[item->piece_count - 1].end, 0, 0};
    for (size_t i = 0; i < item->piece_count; i++) {
        const uint64_t top = item->pieces[i].offset + item->pieces[i].size;
        whole.size = top > whole.size ? top : whole.size;
    }
    return whole;
}

/* Within a third of a percent of the bound, no more work is spent. */
static inline bool is_good_enough(uint64_t height, uint64_t bound)
{
    return height <= bound + bound / 300;
}

/* An item's place in an order, which goes from the highest priority down. */
struct ranked {
    double priority;
    size_t item;
};

/* For qsort. Ties go by the item, so that the order is the same on any host. */
static inline int compare_ranked(const void *a, const void *b)
{
    const struct ranked *one = a;
    const struct ranked *other = b;
    if (one->priority != other->priority) {
        return one->priority > other->priority ? -1 : 1;
    }
    return (one->item > other->item) - (one->item < other->item);
}

#endif
