#include "vmar/index/range_node.h"

#include <immintrin.h>

enum { WIDTH = 8 };

static inline __m512i difference(const uint64_t *highs, const uint64_t *lows)
{
    return _mm512_sub_epi64(_mm512_loadu_si512(highs), _mm512_loadu_si512(lows));
}

static inline uint32_t above(__m512i values, uint64_t limit)
{
    return _mm512_cmpgt_epu64_mask(values, _mm512_set1_epi64((int64_t)limit));
}

/* Only the values whose bit among the low eight of `lanes` is set take part. */
static inline __m512i larger(__m512i largest, __m512i values, uint32_t lanes)
{
    return _mm512_mask_max_epu64(largest, (__mmask8)lanes, largest, values);
}

static inline uint32_t lanes_above(const uint64_t *values, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        found |= above(_mm512_loadu_si512(values + i), limit) << i;
    }
    return found & lanes;
}

static inline uint32_t lanes_apart(const uint64_t *highs, const uint64_t *lows, uint64_t limit,
                                   uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        found |= above(difference(highs + i, lows + i), limit) << i;
    }
    return found & lanes;
}

static inline uint64_t lanes_max(const uint64_t *values, uint32_t lanes)
{
    __m512i largest = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        largest = larger(largest, _mm512_loadu_si512(values + i), lanes >> i);
    }
    return _mm512_reduce_max_epu64(largest);
}

static inline uint64_t lanes_max_apart(const uint64_t *highs, const uint64_t *lows, uint32_t lanes)
{
    __m512i largest = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        largest = larger(largest, difference(highs + i, lows + i), lanes >> i);
    }
    return _mm512_reduce_max_epu64(largest);
}

#define RANGE_SEARCH range_search_avx512
#include "vmar/index/search_template.h"
