/*
 * Searches for a packing under a ceiling, from the bottom up.
 *
 * Any packing can be let down until every box rests on another, so it is enough to take a box that
 * can go lowest, and either place it there or bar it from there. A branch ends once some section's
 * boxes no longer fit. A wrong choice low down is seldom undone in time, so the search makes many
 * attempts, with several ceilings and orders, and drops each soon after it stops getting further.
 * Boxes and sections that were in a dead end come earlier in later attempts.
 */
#ifndef BASE_PACKING_BACKTRACK_H
#define BASE_PACKING_BACKTRACK_H

#include "base/packing/problem.h"

/* Each step looks at every item, so a larger problem would get too few attempts. */
enum { BACKTRACK_MOST_ITEMS = 1500 };

/* Replaces `best`, which holds a packing, by any lower one. False if memory is short. */
bool pack_by_backtracking(const struct problem *problem, uint64_t work, struct packing *best);

#endif
