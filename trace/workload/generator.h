/* Turns a workload's decisions, what to map and what to release, into calls. */
#ifndef TRACE_WORKLOAD_GENERATOR_H
#define TRACE_WORKLOAD_GENERATOR_H

#include "trace/events/call_sink.h"
#include "trace/workload/access.h"
#include "trace/workload/parameters.h"

/* A block to map, in pages. Parts count from its start, and are not empty. */
struct shape {
    uint64_t pages;
    uint32_t align_log2;      /* of bytes; 0 for no demand */
    vmsim_range_t accessible; /* the rest has no protection bits */
    vmsim_range_t used;       /* within `accessible` */
};

struct generator {
    const uint64_t *setting; /* by enum parameter */
    struct rng rng;
    struct population live;
    struct access_stream accesses;
    struct call_sink *sink;
    uint64_t calls;
    uint64_t made_up;
};

static inline struct shape plain_shape(uint64_t pages)
{
    return (struct shape){.pages = pages, .accessible = {0, pages}, .used = {0, pages}};
}

/* `parameters` must outlive it. */
struct generator generator_open(const struct workload_parameters *parameters,
                                struct call_sink *sink);
void generator_close(struct generator *generator);

/* In all of these, false means that the workload must stop. Any error has been reported. */

/* Maps a block, and then makes the accesses that follow each new one. */
bool generator_map(struct generator *generator, struct shape shape, uint64_t due);
bool generator_release(struct generator *generator, size_t slot);
bool generator_release_due(struct generator *generator, uint64_t now);

#endif
