/* Random variates in integer arithmetic, so that no host's libm can change a workload. */
#ifndef TRACE_WORKLOAD_DISTRIBUTION_H
#define TRACE_WORKLOAD_DISTRIBUTION_H

#include "base/rng.h"

/* No argument is above this, which keeps every product within 64 bits. */
#define DRAW_LIMIT (UINT64_C(1) << 32)

/* From `least` to `most`, both included. */
uint64_t draw_uniform(struct rng *rng, uint64_t least, uint64_t most);

/* The same, with the chance of k in proportion to 1/k: Zipf's law. `least` is not 0. */
uint64_t draw_log_uniform(struct rng *rng, uint64_t least, uint64_t most);

/* An exponential variate, rounded up. So it is never 0, and its mean is about 1/2 too high. */
uint64_t draw_exponential(struct rng *rng, uint64_t mean);

#endif
