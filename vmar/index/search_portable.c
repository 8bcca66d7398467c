#include "vmar/index/range_node.h"

static inline uint32_t lanes_above(const uint64_t *values, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < RANGE_FANOUT; i++) {
        found |= (uint32_t)(values[i] > limit) << i;
    }
    return found & lanes;
}

static inline uint32_t lanes_apart(const uint64_t *highs, const uint64_t *lows, uint64_t limit,
                                   uint32_t lanes)
{
    uint32_t found = 0;
    for (uint32_t i = 0; i < RANGE_FANOUT; i++) {
        found |= (uint32_t)(highs[i] - lows[i] > limit) << i;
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

static inline uint64_t lanes_max_apart(const uint64_t *highs, const uint64_t *lows, uint32_t lanes)
{
    uint64_t largest = 0;
    for (; lanes; lanes &= lanes - 1) {
        largest = max_u64(largest, highs[lowest_bit(lanes)] - lows[lowest_bit(lanes)]);
    }
    return largest;
}

#define RANGE_SEARCH range_search_portable
#include "vmar/index/search_template.h"
