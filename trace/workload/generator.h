/* Turns a workload's decisions, what to map and what to release, into calls. */
#ifndef TRACE_WORKLOAD_GENERATOR_H
#define TRACE_WORKLOAD_GENERATOR_H

#include "trace/events/call_sink.h"
#include "trace/workload/access.h"
#include "trace/workload/parameters.h"

/*
 * Describes a block to map. Its size and its two ranges are in pages. The ranges count from the
 * start of the block, and are not empty.
 */
struct shape {
    uint64_t pages;
    uint32_t align_log2;      /* the alignment in bytes; 0 if any will do */
    uint32_t region;          /* that it goes in */
    bool is_stack;            /* it is mapped with MAP_STACK */
    vmsim_range_t accessible; /* readable and writable; the rest has no access */
    vmsim_range_t used;       /* the part of `accessible` that accesses go to */
};

enum { FIRST_PID = 1 };

struct generator {
    const uint64_t *setting; /* the parameters' values, indexed by enum parameter */
    struct rng rng;
    struct population live;
    struct access_stream accesses;
    struct call_sink *sink;
    uint32_t pid;     /* the task that makes the next call */
    uint64_t calls;   /* how many were made; they serve as line numbers */
    uint64_t made_up; /* the end of the last address made up for a block */
};

static inline struct shape plain_shape(uint64_t pages)
{
    return (struct shape){.pages = pages, .accessible = {0, pages}, .used = {0, pages}};
}

/* `parameters` must outlive the generator. */
struct generator generator_open(const struct workload_parameters *parameters,
                                struct call_sink *sink);
void generator_close(struct generator *generator);

/* The calls below return false when the workload must stop. Any error has been reported by then. */

/*
 * Maps a block, and then makes the accesses that the workload's pattern asks for. `due` is the time
 * at which the block is to be released, on a clock of the workload's choosing.
 */
bool generator_map(struct generator *generator, struct shape shape, uint64_t due);

/* Unmaps the block in this slot of `live`. */
bool generator_release(struct generator *generator, size_t slot);

/* Unmaps every block that is due at or before `now`, the earliest first. */
bool generator_release_due(struct generator *generator, uint64_t now);

/* Maps a block that stays out of `live`, so that no pattern uses it and it is never released. */
bool generator_map_lasting(struct generator *generator, uint64_t pages, vmsim_range_t *range);

/* Writes each of the pages, whatever the workload's pattern. */
bool generator_write(struct generator *generator, vmsim_range_t pages);

/* Makes any other call, as the present task. */
bool generator_emit(struct generator *generator, struct call *call);

bool generator_fork(struct generator *generator, uint32_t child);
bool generator_exit(struct generator *generator);

#endif
