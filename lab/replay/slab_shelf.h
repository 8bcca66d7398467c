/*
 * Passes the host memory of runs that have ended to those that follow, since mapping it afresh
 * would take ten times as long as a short run. Nothing else passes: a pool clears each block that
 * it gives out.
 */
#ifndef LAB_REPLAY_SLAB_SHELF_H
#define LAB_REPLAY_SLAB_SHELF_H

#include "base/pool.h"

#include <stdatomic.h>

enum { SHELF_PLACES = 256 };

/* All zeros is an empty shelf. Any threads may use it at once, and none ever waits. */
struct slab_shelf {
    _Atomic(struct pool_slab *) places[SHELF_PLACES];
};

/* Gives the slabs of one pool, or null if there are none. */
struct pool_slab *slab_shelf_take(struct slab_shelf *shelf);

/* If the shelf is full, the slabs go back to the host. */
void slab_shelf_put(struct slab_shelf *shelf, struct pool_slab *slabs);

/* Returns all that it holds to the host. */
void slab_shelf_clear(struct slab_shelf *shelf);

#endif
