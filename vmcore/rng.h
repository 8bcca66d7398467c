/* The seeded generator (SplitMix64). It gives the same sequence on every host. */
#ifndef VMCORE_RNG_H
#define VMCORE_RNG_H

#include "vmcore/arith.h"

struct rng {
    uint64_t state; /* any value is a good seed */
};

static inline uint64_t rng_next(struct rng *rng)
{
    rng->state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t mixed = rng->state;
    mixed = (mixed ^ (mixed >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ (mixed >> 27)) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ (mixed >> 31);
}

/* Exactly uniform in [0, bound): a remainder would favour the small values. */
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
