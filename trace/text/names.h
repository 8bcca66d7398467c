/*
 * The names in a text trace: of the blocks and regions of one address space, or of the objects. A
 * name that lies in a region goes when that region's name does.
 */
#ifndef TRACE_TEXT_NAMES_H
#define TRACE_TEXT_NAMES_H

#include "base/list.h"

#include <vmsim/types.h>

/* Things of different kinds may have the same name. */
enum name_kind { NAME_BLOCK, NAME_REGION, NAME_OBJECT };

struct binding {
    const char *name;
    enum name_kind kind;
    uint32_t number;        /* of a region or an object */
    vmsim_range_t range;    /* a block's made-up addresses, or the offsets in a region or object */
    struct binding *region; /* that it lies in, or null */
    struct link in_region;
    struct link contents;
};

/* A set of names starts as zeros, with only `total` set. */
struct names {
    void *tree;
    size_t count;
    size_t *total; /* the sum of the counts of all the trace's sets, kept up to date */
};

/* Null for an unknown name. The caller may change the number and the range. */
struct binding *names_find(const struct names *names, enum name_kind kind, const char *name);

/* Like names_find, but an unknown name is added with an empty range. Null if memory is short. */
struct binding *names_add(struct names *names, enum name_kind kind, const char *name);

/* `region` is of the same set, or null for the root. */
void binding_move(struct binding *binding, struct binding *region);

/* Copies the names into an empty set. False if memory is short. */
bool names_copy(struct names *copy, const struct names *original);

/* Frees a binding, and those of all that lies in it. */
void names_remove(struct names *names, struct binding *binding);
void names_destroy(struct names *names);

#endif
