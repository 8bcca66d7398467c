/* An origin describes one call. It is counted, and lasts while any memory or account names it. */
#ifndef LAB_EXPLAIN_ORIGIN_H
#define LAB_EXPLAIN_ORIGIN_H

#include "lab/explain/call_details.h"

#include <vmsim/lab.h>

/* What a call's memory holds. A call that changes or moves memory takes this over from it. */
struct contents {
    const char *kind;            /* such as "[heap]": the name, if no better one is found */
    char label[VMSIM_NAME_SIZE]; /* of a region or an object, or empty */
    uint64_t mapped_line;        /* of the mmap of a file, or 0 */
    uint64_t opened_line;        /* of the last call to open or close its descriptor, or 0 */
};

struct origin {
    vmsim_origin_t shown; /* its name is null until origin_name */
    uint64_t serial;      /* the same in every run of the input, and rising */
    struct contents contents;
    char *path;
    size_t references;
    bool makes_block;
};

/* It has one reference. Null if memory is short. */
struct origin *origin_create(uint64_t serial);

static inline struct origin *origin_retain(struct origin *origin)
{
    origin->references++;
    return origin;
}

/* Null is ignored. */
void origin_release(struct origin *origin);

/*
 * Adds one event of the call. Returns whether the event now stands for the call: it is the first,
 * or the first that makes a block. The caller then fills in what the event does not show.
 */
bool origin_add_event(struct origin *origin, const struct event *event);

/* Completes it, once all of the input has been read. False if memory is short. */
bool origin_name(struct origin *origin, const struct call_details *details);

#endif
