/* The starts and ends of a problem's items, in order of time. */
#ifndef BASE_PACKING_EDGES_H
#define BASE_PACKING_EDGES_H

#include "base/packing/problem.h"

struct edge {
    uint64_t time;
    bool is_start;
    size_t item;
};

/*
 * Returns two for each item, or null if memory is short; the caller frees them. At one time, the
 * ends come before the starts, and each kind goes by item.
 */
struct edge *edges_in_order(const struct problem *problem);

#endif
