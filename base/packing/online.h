/*
 * Packs items as an allocator would, each when its life begins: by first fit and by best fit, with
 * time running forwards and then backwards. That takes n log n steps however many are alive at
 * once, so every problem gets a packing, and none that is higher than those two rules give.
 */
#ifndef BASE_PACKING_ONLINE_H
#define BASE_PACKING_ONLINE_H

#include "base/packing/problem.h"

/* Replaces `best` by any lower packing that it finds. False if memory is short. */
bool pack_online(const struct problem *problem, struct packing *best);

#endif
