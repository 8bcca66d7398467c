/* The primitives of search_template.h in plain C, for any CPU. */
#include "base/range/lanes_memmove.h"
#include "base/range/range_node.h"

static inline uint32_t lanes_above(const uint64_t *values, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 32
    for (uint32_t i = RANGE_FANOUT; i-- > 0;) {
        found += found + (values[i] > limit);
    }
    return found & lanes;
}

static inline uint32_t gaps_above(const struct range_node *node, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 32
    for (uint32_t i = RANGE_FANOUT; i-- > 0;) {
        found += found + (node->start[i + 1] - node->end[i] > limit);
    }
    return found & lanes;
}

static inline uint64_t lanes_max(const uint64_t *values, uint32_t lanes)
{
    uint64_t largest = 0;
    for (; lanes; lanes &= lanes - 1) {
        largest = max_u64(largest, values[lowest_bit(lanes)]);
    }
    return largest;
}

static inline uint64_t gaps_max(const struct range_node *node, uint32_t lanes)
{
    uint64_t largest = 0;
    for (; lanes; lanes &= lanes - 1) {
        largest = max_u64(largest, range_size(gap_after(node, lowest_bit(lanes))));
    }
    return largest;
}

#define RANGE_SEARCH range_search_portable
#include "base/range/search_template.h"
