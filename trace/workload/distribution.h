/* Random variates in integer arithmetic, so that no host's libm can change a workload. */
#ifndef TRACE_WORKLOAD_DISTRIBUTION_H
#define TRACE_WORKLOAD_DISTRIBUTION_H

#include "base/rng.h"

/* No argument may be above this, which keeps every product within 64 bits. */
#define DRAW_LIMIT (UINT64_C(1) << 32)

/* Draws a number from `least` to `most`, both included, each with the same chance. */
uint64_t draw_uniform(struct rng *rng, uint64_t least, uint64_t most);

/*
 * Draws k from the same range with a chance in proportion to 1/k (Zipf's law). `least` must not be
 * 0.
 */
uint64_t draw_log_uniform(struct rng *rng, uint64_t least, uint64_t most);

/*
 * Draws an exponential variate and rounds it up. So it is never 0, and its mean is about 1/2 too
 * high.
 */
uint64_t draw_exponential(struct rng *rng, uint64_t mean);

#endif
