/* The primitives of search_template.h for AVX2, which compares four slots at a time. */
#include "base/range/lanes_memmove.h"
#include "base/range/range_node.h"

#include <immintrin.h>

enum { WIDTH = 4 };

static inline __m256i load(const uint64_t *values)
{
    return _mm256_loadu_si256((const void *)values);
}

static inline __m256i gaps_from(const struct range_node *node, uint32_t slot)
{
    return _mm256_sub_epi64(load(node->start + slot + 1), load(node->end + slot));
}

static inline uint32_t above(__m256i values, uint64_t limit)
{
    const __m256i greater = _mm256_cmpgt_epi64(values, _mm256_set1_epi64x((int64_t)limit));
    return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(greater));
}

static inline __m256i larger(__m256i a, __m256i b)
{
    return _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(b, a));
}

/* Zeroes the values whose bit among the low four of `lanes` is clear. */
static inline __m256i mask_lanes(__m256i values, uint32_t lanes)
{
    const __m256i bits = _mm256_set_epi64x(8, 4, 2, 1);
    const __m256i chosen = _mm256_and_si256(_mm256_set1_epi64x(lanes), bits);
    return _mm256_and_si256(values, _mm256_cmpeq_epi64(chosen, bits));
}

static inline uint64_t largest_of(__m256i values)
{
    uint64_t lane[WIDTH];
    _mm256_storeu_si256((void *)lane, values);
    return max_u64(max_u64(lane[0], lane[1]), max_u64(lane[2], lane[3]));
}

static inline uint32_t lanes_above(const uint64_t *values, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 8
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        found |= above(load(values + i), limit) << i;
    }
    return found & lanes;
}

static inline uint32_t gaps_above(const struct range_node *node, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 8
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        found |= above(gaps_from(node, i), limit) << i;
    }
    return found & lanes;
}

static inline uint64_t lanes_max(const uint64_t *values, uint32_t lanes)
{
    __m256i largest = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        largest = larger(largest, mask_lanes(load(values + i), lanes >> i));
    }
    return largest_of(largest);
}

static inline uint64_t gaps_max(const struct range_node *node, uint32_t lanes)
{
    __m256i largest = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        const __m256i gaps = gaps_from(node, i);
        largest = larger(largest, mask_lanes(gaps, lanes >> i));
    }
    return largest_of(largest);
}

#define RANGE_SEARCH range_search_avx2
#include "base/range/search_template.h"
