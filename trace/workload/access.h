/* The access patterns of the workloads. Each chooses the page that the next access goes to. */
#ifndef TRACE_WORKLOAD_ACCESS_H
#define TRACE_WORKLOAD_ACCESS_H

#include "base/rng.h"
#include "trace/workload/population.h"

struct access_stream {
    struct rng rng; /* separate, so that the pattern does not change the mappings */
    size_t slot;    /* with `page`, how far a sequential sweep has come */
    uint64_t page;
};

/* Each returns the address of a page that a live block uses. There must be at least one block. */
uint64_t access_sequential(struct access_stream *stream, const struct population *live);
uint64_t access_random(struct access_stream *stream, const struct population *live);
uint64_t access_skewed(struct access_stream *stream, const struct population *live);

#endif
