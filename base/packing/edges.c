#include "base/packing/edges.h"

#include <stdlib.h>

static int compare_edges(const void *a, const void *b)
{
    const struct edge *one = a;
    const struct edge *other = b;
    if (one->time != other->time) {
        return one->time < other->time ? -1 : 1;
    }
    if (one->is_start != other->is_start) {
        return one->is_start ? 1 : -1;
    }
    return (one->item > other->item) - (one->item < other->item);
}

struct edge *edges_in_order(const struct problem *problem)
{
    struct edge *edges = calloc(2 * problem->count, sizeof *edges);
    if (!edges) {
        return NULL;
    }
    for (size_t i = 0; i < problem->count; i++) {
        const struct piece whole = item_envelope(&problem->items[i]);
        edges[2 * i] = (struct edge){whole.start, true, i};
        edges[2 * i + 1] = (struct edge){whole.end, false, i};
    }
    qsort(edges, 2 * problem->count, sizeof *edges, compare_edges);
    return edges;
}
