/* The seeded generator (SplitMix64). It gives the same sequence on every host. */
#ifndef BASE_RNG_H
#define BASE_RNG_H

#include "base/arith.h"

struct rng {
    uint64_t state; /* any value is a good seed */
};

#define RNG_STEP UINT64_C(0x9e3779b97f4a7c15)

/* The output that a generator with this seed gives at its `index`th call. */
static inline uint64_t rng_at(uint64_t seed, uint64_t index)
{
    uint64_t mixed = seed + index * RNG_STEP;
    mixed = (mixed ^ (mixed >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ (mixed >> 27)) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ (mixed >> 31);
}

static inline uint64_t rng_next(struct rng *rng)
{
    rng->state += RNG_STEP;
    return rng_at(rng->state, 0);
}

/*
 * Returns a value that is exactly uniform in [0, bound). A draw that is too large is repeated,
 * because taking a remainder would favour the small values.
 */
static inline uint64_t rng_below(struct rng *rng, uint64_t bound)
{
    if (bound <= 1) {
        return 0;
    }
    const uint32_t unused_bits = 63 - highest_bit(bound - 1);
    uint64_t draw;
    do {
        draw = rng_next(rng) >> unused_bits;
    } while (draw >= bound);
    return draw;
}

#endif
