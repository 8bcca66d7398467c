/*
 * Packs items one at a time, each at the lowest offset that is clear of those before it. It tries a
 * few usual orders, and then keeps moving the items that end highest to earlier in the best order.
 */
#ifndef BASE_PACKING_GREEDY_H
#define BASE_PACKING_GREEDY_H

#include "base/packing/problem.h"

/* Replaces `best` by any lower packing that it finds. False if memory is short. */
bool pack_greedily(const struct problem *problem, uint64_t work, struct packing *best);

#endif
