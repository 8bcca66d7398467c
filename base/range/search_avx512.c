/* The primitives of search_template.h for AVX-512, which compares eight slots at a time. */
#include "base/range/range_node.h"

#include <immintrin.h>

enum { WIDTH = 8 };

/*
 * Every load and store is a whole aligned vector, and shifts are done in registers. A load that
 * straddles two recent stores would have to wait until both reach the cache.
 */
static inline __m512i load(const void *words, uint32_t slot)
{
    return _mm512_load_si512((const char *)words + slot * sizeof(uint64_t));
}

static inline void store(void *words, uint32_t slot, __m512i values)
{
    _mm512_store_si512((char *)words + slot * sizeof(uint64_t), values);
}

/* The words from slot + 1 on. The lane past the array's end is arbitrary. */
static inline __m512i load_next(const void *words, uint32_t slot)
{
    return _mm512_alignr_epi64(load(words, (slot + WIDTH) % RANGE_FANOUT), load(words, slot), 1);
}

static inline __m512i gaps_from(const struct range_node *node, uint32_t slot)
{
    return _mm512_sub_epi64(load_next(node->start, slot), load(node->end, slot));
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
        found |= above(load(values, i), limit) << i;
    }
    return found & lanes;
}

static inline uint32_t gaps_above(const struct range_node *node, uint64_t limit, uint32_t lanes)
{
    uint32_t found = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        found |= above(gaps_from(node, i), limit) << i;
    }
    return found & lanes;
}

static inline uint64_t lanes_max(const uint64_t *values, uint32_t lanes)
{
    __m512i largest = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        largest = larger(largest, load(values, i), lanes >> i);
    }
    return _mm512_reduce_max_epu64(largest);
}

static inline uint64_t gaps_max(const struct range_node *node, uint32_t lanes)
{
    __m512i largest = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        largest = larger(largest, gaps_from(node, i), lanes >> i);
    }
    return _mm512_reduce_max_epu64(largest);
}

/* Insertion and deletion rewrite every lane, which costs less than a branch on the count. */
static inline void lanes_insert(void *words, uint32_t slot, uint32_t count, uint64_t word)
{
    (void)count;
    const uint32_t moved = ~slots_below(slot);
    __m512i before = _mm512_setzero_si512();
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        const __m512i old = load(words, i);
        const __m512i shifted =
            _mm512_mask_alignr_epi64(old, (__mmask8)(moved >> i), old, before, WIDTH - 1);
        store(words, i,
              _mm512_mask_set1_epi64(shifted, (__mmask8)(1u << slot >> i), (int64_t)word));
        before = old;
    }
}

static inline void lanes_delete(void *words, uint32_t slot, uint32_t count, uint64_t filler)
{
    const uint32_t moved = ~slots_below(slot);
    const uint32_t unused = ~slots_below(count - 1);
#pragma GCC unroll 4
    for (uint32_t i = 0; i < RANGE_FANOUT; i += WIDTH) {
        const __m512i shifted =
            _mm512_mask_mov_epi64(load(words, i), (__mmask8)(moved >> i), load_next(words, i));
        store(words, i, _mm512_mask_set1_epi64(shifted, (__mmask8)(unused >> i), (int64_t)filler));
    }
}

#define RANGE_SEARCH range_search_avx512
#include "base/range/search_template.h"
