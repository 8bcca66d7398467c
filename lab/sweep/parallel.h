/* A parallel loop. */
#ifndef LAB_SWEEP_PARALLEL_H
#define LAB_SWEEP_PARALLEL_H

#include <stddef.h>

/*
 * Calls `work` once for each index below `count`, on up to `jobs` threads, and waits for them all.
 * The indexes are handed out in order.
 */
void in_parallel(size_t jobs, size_t count, void (*work)(void *context, size_t index),
                 void *context);

#endif
