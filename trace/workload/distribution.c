#include "trace/workload/distribution.h"

#include <assert.h>

uint64_t draw_uniform(struct rng *rng, uint64_t least, uint64_t most)
{
    assert(least <= most && most <= DRAW_LIMIT);
    return least + rng_below(rng, most - least + 1);
}

/*
 * This is rejection sampling. An octave is a range from `start` to twice that. Choosing an octave
 * and then a value k in it, both uniformly, gives k a chance in proportion to 1/start. Keeping k
 * with the chance start/k leaves 1/k. If there is only one octave it is cut to the range, or else
 * most draws could fall outside.
 */
uint64_t draw_log_uniform(struct rng *rng, uint64_t least, uint64_t most)
{
    assert(least > 0 && least <= most && most <= DRAW_LIMIT);
    const uint64_t octaves = highest_bit(most / least) + 1;
    const uint64_t first_width = min_u64(least, most - least + 1);
    for (;;) {
        const uint64_t octave = rng_below(rng, octaves);
        const uint64_t start = least << octave;
        const uint64_t value = start + rng_below(rng, first_width << octave);
        if (value <= most && rng_below(rng, value) < start) {
            return value;
        }
    }
}

/*
 * Draws until the numbers stop falling, starting from `first`. The length of that run is odd with
 * the chance e^-x, where x is `first` / 2^64.
 */
static bool falling_run_is_odd(struct rng *rng, uint64_t first)
{
    bool odd = true;
    uint64_t last = first;
    for (uint64_t next = rng_next(rng); next < last; next = rng_next(rng)) {
        last = next;
        odd = !odd;
    }
    return odd;
}

/*
 * This is von Neumann's method. In units of the mean, the number of draws refused is the integer
 * part of the variate, and the draw that is accepted is its fraction.
 */
uint64_t draw_exponential(struct rng *rng, uint64_t mean)
{
    assert(mean <= DRAW_LIMIT);
    for (uint64_t integer_part = 0;; integer_part = saturating_add(integer_part, mean)) {
        const uint64_t fraction = rng_next(rng);
        if (falling_run_is_odd(rng, fraction)) {
            return saturating_add(integer_part, ((fraction >> 32) * mean >> 32) + 1);
        }
    }
}
