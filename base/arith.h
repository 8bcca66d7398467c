/*
 * Arithmetic on addresses, sizes and half-open ranges. An alignment is always a power of two. The
 * checked_ functions return false on overflow, and the saturating_ ones return UINT64_MAX.
 */
#ifndef BASE_ARITH_H
#define BASE_ARITH_H

#include "base/slow_assert.h"

#include <vmsim/types.h>

#define KIB (UINT64_C(1) << 10)
#define MIB (UINT64_C(1) << 20)
#define GIB (UINT64_C(1) << 30)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Compares two uint64_t values, for qsort and bsearch. */
static inline int compare_u64(const void *a, const void *b)
{
    const uint64_t *x = a;
    const uint64_t *y = b;
    return (*x > *y) - (*x < *y);
}

static inline uint64_t bit_u64(uint32_t shift)
{
    slow_assert(shift < 64);
    return UINT64_C(1) << shift;
}

static inline bool is_power_of_two(uint64_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* The position of the highest set bit. `value` is not 0. */
static inline uint32_t highest_bit(uint64_t value)
{
    slow_assert(value != 0);
    return 63u - (uint32_t)__builtin_clzll(value);
}

static inline uint32_t lowest_bit(uint64_t value)
{
    slow_assert(value != 0);
    return (uint32_t)__builtin_ctzll(value);
}

static inline bool is_aligned(uint64_t value, uint64_t align)
{
    return (value & (align - 1)) == 0;
}

static inline uint64_t align_down(uint64_t value, uint64_t align)
{
    return value & ~(align - 1);
}

/* This does not check for overflow. It is safe up to 2^63, and so for any simulated address. */
static inline uint64_t align_up(uint64_t value, uint64_t align)
{
    return align_down(value + (align - 1), align);
}

static inline bool checked_add(uint64_t a, uint64_t b, uint64_t *sum)
{
    return !__builtin_add_overflow(a, b, sum);
}

static inline bool checked_multiply(uint64_t a, uint64_t b, uint64_t *product)
{
    return !__builtin_mul_overflow(a, b, product);
}

static inline bool checked_align_up(uint64_t value, uint64_t align, uint64_t *aligned)
{
    *aligned = align_up(value, align);
    return *aligned >= value;
}

static inline uint64_t saturating_add(uint64_t a, uint64_t b)
{
    uint64_t sum;
    return checked_add(a, b, &sum) ? sum : UINT64_MAX;
}

static inline uint64_t saturating_multiply(uint64_t a, uint64_t b)
{
    uint64_t product;
    return checked_multiply(a, b, &product) ? product : UINT64_MAX;
}

/*
 * Divides bytes among `denominator` holders, which must not be 0. The remainder is kept in units of
 * 2^-63 bytes, so that many small shares add up to the right total.
 */
static inline vmsim_share_t share_divide(uint64_t bytes, uint64_t denominator)
{
    slow_assert(denominator != 0);
    return (vmsim_share_t){bytes / denominator, bit_u64(63) / denominator * (bytes % denominator)};
}

static inline void share_add(vmsim_share_t *sum, vmsim_share_t share)
{
    sum->fraction += share.fraction;
    sum->bytes += share.bytes + (sum->fraction >> 63);
    sum->fraction %= bit_u64(63);
}

static inline bool checked_range(uint64_t start, uint64_t size, vmsim_range_t *range)
{
    range->start = start;
    return checked_add(start, size, &range->end);
}

static inline uint64_t range_size(vmsim_range_t range)
{
    return range.end - range.start;
}

static inline bool range_is_empty(vmsim_range_t range)
{
    return range.start >= range.end;
}

static inline bool range_contains(vmsim_range_t outer, vmsim_range_t inner)
{
    return outer.start <= inner.start && inner.end <= outer.end;
}

/* The intersection of ranges that do not overlap has size 0. */
static inline vmsim_range_t range_intersect(vmsim_range_t a, vmsim_range_t b)
{
    const uint64_t start = max_u64(a.start, b.start);
    return (vmsim_range_t){start, max_u64(start, min_u64(a.end, b.end))};
}

static inline bool ranges_overlap(vmsim_range_t a, vmsim_range_t b)
{
    return !range_is_empty(range_intersect(a, b));
}

#endif
