/*
 * The names of one address space in a text trace. Each stands for a made-up address, so that it can
 * be read like a recording.
 */
#ifndef TRACE_TEXT_NAMES_H
#define TRACE_TEXT_NAMES_H

#include <vmsim/types.h>

/* Empty if all but `total` is zero. */
struct names {
    void *tree;
    size_t count;
    size_t *total; /* the counts of all the trace's spaces */
};

/* The range that a name stands for, which the caller may change; or null. */
vmsim_range_t *names_find(const struct names *names, const char *name);

/* Finds the name or adds it. Null if memory is short. */
vmsim_range_t *names_add(struct names *names, const char *name);

/* False if memory is short. */
bool names_copy(struct names *copy, const struct names *original);

void names_remove(struct names *names, const char *name);
void names_destroy(struct names *names);

#endif
