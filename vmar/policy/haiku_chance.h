/*
 * The chance of an address that Haiku's policy gives for a hint. Two draws lead to it: a start
 * above the hint, and then a shift up from the lowest fit above that start. Many pairs give the
 * same address, so their chances must be added.
 */
#ifndef VMAR_POLICY_HAIKU_CHANCE_H
#define VMAR_POLICY_HAIKU_CHANCE_H

#include <vmsim/policy.h>

struct haiku_draws {
    uint64_t base;   /* the lowest start, and the one that is used if a higher one finds no room */
    uint64_t starts; /* a page apart */
    uint64_t shifts; /* an alignment apart, if the gap has room for so many */
};

/* The address is one that these draws can give. */
double haiku_chance(const vmsim_view_t *view, const vmsim_query_t *query, struct haiku_draws draws,
                    uint64_t address);

#endif
