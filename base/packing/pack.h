/*
 * Packs a problem with a fixed amount of work, and so with the same result on any host. Greedy
 * orders give a first packing. If the problem is small enough, a search then improves on it.
 */
#ifndef BASE_PACKING_PACK_H
#define BASE_PACKING_PACK_H

#include "base/packing/problem.h"

/*
 * Fills `best`, whose offsets are the caller's array. A unit of `work` is about one look at an
 * item. The height is NO_PACKING if the work was too little for any. False if memory is short.
 */
bool pack_problem(const struct problem *problem, uint64_t work, struct packing *best);

#endif
