/*
 * What the area calls share.
 *
 * A *store* is a VM object, or part of one. An *area* is one mapping of a store, in the root region
 * of a *team*; a clone is another area on the same store. The library places every mapping and
 * holds every page. The records here add only what it has no word for: ids, names and owners.
 *
 * One lock guards the records, and is taken before the machine's. The functions of the internal
 * headers expect it to be held, except for those in this one.
 */
#ifndef COMPAT_HAIKU_SHIM_H
#define COMPAT_HAIKU_SHIM_H

#include "base/arith.h"

#include <kernel/OS.h>
#include <vmsim/runtime.h>

/* Everything in which the dialects differ. */
struct dialect {
    bool rounds_up;            /* unaligned sizes and addresses, instead of refusing them */
    bool has_kernel_address;   /* B_ANY_KERNEL_ADDRESS */
    bool has_clone_address;    /* B_CLONE_ADDRESS */
    bool may_go_below_base;    /* when there is no room above it */
    bool checks_memory_first;  /* when an area lacks both the memory and the room to grow */
    bool guards_teams;         /* from clones, deletions and changes by other teams */
    bool reports_reduced_lock; /* see struct store */
    status_t exact_outside_space;
    status_t unknown_id;
    status_t unknown_id_to_delete;
    status_t no_more_areas;
};

const struct dialect *dialect(void);

/* Takes the lock, starting the default machine if need be. */
void shim_enter(void);

/* Releases the lock, and passes on a status or an id. */
status_t shim_leave(status_t result);

status_t translate(vmsim_status_t status);

/* Applies the dialect's rule to a size or an address. False if it is refused, or overflows. */
bool whole_pages(uint64_t value, uint64_t *rounded);

/* In the next three functions, a pointer that cannot be used is B_BAD_ADDRESS. */
status_t copy_checked(void *target, const void *source, size_t size);

/* Also proves that the variable can be written, so that a call can fail before it has begun. */
status_t copy_in_out(void *copy, void *variable, size_t size);

/* Cuts a long name, and pads a short one with zeros. */
status_t copy_name(char copy[B_OS_NAME_LENGTH], const char *name);

#endif
