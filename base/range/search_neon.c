/* The primitives of search_template.h for arm64's NEON, which compares two slots at a time. */
#include "base/range/lanes_memmove.h"
#include "base/range/range_node.h"

#include <arm_neon.h>

/* NEON cannot gather one bit from each lane, so a group's results are first packed in a vector. */
enum { WIDTH = 2, GROUP = 8 };

static inline uint64x2_t gaps_from(const struct range_node *node, uint32_t slot)
{
    return vsubq_u64(vld1q_u64(node->start + slot + 1), vld1q_u64(node->end + slot));
}

/* Compares four values, and gives each result in half the bits. */
static inline uint32x4_t above(uint64x2_t low, uint64x2_t high, uint64_t limit)
{
    const uint64x2_t limits = vdupq_n_u64(limit);
    return vuzp1q_u32(vreinterpretq_u32_u64(vcgtq_u64(low, limits)),
                      vreinterpretq_u32_u64(vcgtq_u64(high, limits)));
}

/* One bit for each of a group's results. */
static inline uint32_t to_bits(uint32x4_t low, uint32x4_t high)
{
    static const uint16_t bits[GROUP] = {1, 2, 4, 8, 16, 32, 64, 128};
    const uint16x8_t results = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
    return vaddvq_u16(vandq_u16(results, vld1q_u16(bits)));
}

/* Only the values whose bit among the low two of `lanes` is set take part. */
static inline uint64x2_t larger(uint64x2_t largest, uint64x2_t values, uint32_t lanes)
{
    static const uint64_t bits[WIDTH] = {1, 2};
    const uint64x2_t chosen = vandq_u64(values, vtstq_u64(vdupq_n_u64(lanes), vld1q_u64(bits)));
    return vbslq_u64(vcgtq_u64(chosen, largest), chosen, largest);
}

static inline uint64_t largest_of(uint64x2_t values)
{
    return max_u64(vgetq_lane_u64(values, 0), vgetq_lane_u64(values, 1));
}

static inline uint32_t lanes_above(const uint64_t *values, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += GROUP) {
        const uint64_t *group = values + i;
        found |= to_bits(above(vld1q_u64(group), vld1q_u64(group + 2), limit),
                         above(vld1q_u64(group + 4), vld1q_u64(group + 6), limit))
                 << i;
    }
    return found & lanes;
}

static inline uint32_t gaps_above(const struct range_node *node, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += GROUP) {
        found |= to_bits(above(gaps_from(node, i), gaps_from(node, i + 2), limit),
                         above(gaps_from(node, i + 4), gaps_from(node, i + 6), limit))
                 << i;
    }
    return found & lanes;
}

static inline uint64_t lanes_max(const uint64_t *values, uint32_t lanes)
{
    uint64x2_t largest = vdupq_n_u64(0);
    for (uint32_t i = 0; lanes; i += WIDTH, lanes >>= WIDTH) {
        largest = larger(largest, vld1q_u64(values + i), lanes);
    }
    return largest_of(largest);
}

static inline uint64_t gaps_max(const struct range_node *node, uint32_t lanes)
{
    uint64x2_t largest = vdupq_n_u64(0);
    for (uint32_t i = 0; lanes; i += WIDTH, lanes >>= WIDTH) {
        largest = larger(largest, gaps_from(node, i), lanes);
    }
    return largest_of(largest);
}

#define RANGE_SEARCH range_search_neon
#include "base/range/search_template.h"
