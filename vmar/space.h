/*
 * An address space: a region tree, and the MMU that faults on it.
 *
 * Anonymous private memory is one VM object per space, in which a page's offset is its address.
 * Neighbouring anonymous mappings therefore continue each other and merge, as they do in Linux,
 * and none needs an object of its own.
 */
#ifndef VMAR_SPACE_H
#define VMAR_SPACE_H

#include "vmar/space_state.h"

struct space_options {
    vmsim_range_t range;           /* of the root region: whole pages within user space */
    vmsim_range_t placement_range; /* policies place only here: whole pages */
    vmsim_policy_config_t policy;
};

vmsim_status_t space_create(struct core *core, const struct space_options *options,
                            struct space **space);

/* A space with the same regions, mappings and policy state. Private memory is a snapshot. */
vmsim_status_t space_fork(const struct space *parent, struct space **child);

/* Narrows the root, which must be empty, and no policy may have seen it. */
void space_set_range(struct space *space, vmsim_range_t range);

void space_destroy(struct space *space);

/* Like backing_at, but names the object and offset for private memory too. */
struct backing space_backing_at(const struct space *space, const struct mapping *mapping,
                                uint64_t address);

/* How many bytes from `address`, up to `size`, a fault could serve if memory allows. */
uint64_t space_accessible(const struct space *space, uint64_t address, uint64_t size,
                          vmsim_prot_t access);

/* Null if the tree, the counts and the page tables agree; otherwise what is wrong. */
const char *space_check(struct space *space);

#endif
