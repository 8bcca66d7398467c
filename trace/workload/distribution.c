#include "trace/workload/distribution.h"

uint64_t draw_uniform(struct rng *rng, uint64_t least, uint64_t most)
{
    return least + rng_below(rng, most - least + 1);
}

/*
 * A uniform draw from a uniformly chosen octave has a chance in proportion to 1/start. Keeping it
 * with chance start/k leaves 1/k. A lone octave is cut to the range, or most draws could miss.
 */
uint64_t draw_log_uniform(struct rng *rng, uint64_t least, uint64_t most)
{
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

/* True with chance e^-x, where x is `first` / 2^64. */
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

/* Von Neumann's method: the accepted draw is the fraction, and the refusals are the whole part. */
uint64_t draw_exponential(struct rng *rng, uint64_t mean)
{
    for (uint64_t integer_part = 0;; integer_part = saturating_add(integer_part, mean)) {
        const uint64_t fraction = rng_next(rng);
        if (falling_run_is_odd(rng, fraction)) {
            return saturating_add(integer_part, ((fraction >> 32) * mean >> 32) + 1);
        }
    }
}
