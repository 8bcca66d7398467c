/*
 * The names of the blocks in one address space of a text trace. Each name stands for a range of
 * made-up addresses.
 */
#ifndef TRACE_TEXT_NAMES_H
#define TRACE_TEXT_NAMES_H

#include <vmsim/types.h>

/* A set of names starts as zeros, with only `total` set. */
struct names {
    void *tree;
    size_t count;
    size_t *total; /* the sum of the counts of all the trace's spaces, kept up to date */
};

/*
 * Returns the range that a name stands for, which the caller may change. Null for an unknown name.
 */
vmsim_range_t *names_find(const struct names *names, const char *name);

/* Like names_find, but an unknown name is added with an empty range. Null if memory is short. */
vmsim_range_t *names_add(struct names *names, const char *name);

/* Copies the names into an empty set. False if memory is short. */
bool names_copy(struct names *copy, const struct names *original);

void names_remove(struct names *names, const char *name);
void names_destroy(struct names *names);

#endif
