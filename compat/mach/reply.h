/*
 * The calls that fill a structure take it as an array of ints with a count. A structure that has
 * grown over the years has several lengths, and the caller gets the longest that it has room for.
 */
#ifndef COMPAT_MACH_REPLY_H
#define COMPAT_MACH_REPLY_H

#include "compat/mach/shim.h"

enum { MAX_REVISIONS = 7 };

/* The lengths of one structure, ascending, in ints. An unknown flavour has none. */
struct revisions {
    mach_msg_type_number_t lengths[MAX_REVISIONS];
};

struct reply {
    int *info;
    mach_msg_type_number_t *count;
    mach_msg_type_number_t length; /* set by fit_reply */
};

/* False if no revision fits, or a pointer is bad. */
bool fit_reply(struct reply *reply, const struct revisions *revisions);

void store_reply(const struct reply *reply, const void *report);

#endif
