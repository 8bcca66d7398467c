/*
 * Packs a problem with a fixed amount of work, and so with the same result on any host. Online
 * fits give a first packing. Greedy orders improve on it, and then a search if the problem is
 * small.
 */
#ifndef BASE_PACKING_PACK_H
#define BASE_PACKING_PACK_H

#include "base/packing/problem.h"

/*
 * Fills `best`, whose offsets are the caller's array. A unit of `work` is about one look at an
 * item, and more work never gives a higher packing. False if memory is short.
 */
bool pack_problem(const struct problem *problem, uint64_t work, struct packing *best);

#endif
