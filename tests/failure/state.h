/*
 * A machine's state as a few hashes, one for each aspect that a manual may let a failed call
 * change. Koids, handle values and frame numbers are left out, so equal work gives equal states. So
 * are the page tables and the TLB, which are caches: the machine's own check covers them.
 */
#ifndef TESTS_FAILURE_STATE_H
#define TESTS_FAILURE_STATE_H

#include "sim/machine.h"

enum aspect {
    ASPECT_LAYOUT,  /* processes, regions, and the protection of each address */
    ASPECT_BACKING, /* where mappings are cut, their tags and ceilings, and which objects exist */
    ASPECT_HANDLES, /* their rights, and their objects' sizes and names */
    ASPECT_BYTES,   /* as seen through each mapping and each handle */
    ASPECT_PINS,
    ASPECT_PAGES,   /* how many are committed, how many are in swap, and which are dirty */
    ASPECT_OUTPUTS, /* the caller's variables */
    ASPECT_VIEW,    /* what the interface's own calls report */
    ASPECT_COUNT,
};

struct state {
    uint64_t hashes[ASPECT_COUNT];
};

/* Fills in all but the last two aspects. Changes nothing, not even an accessed bit. */
struct state state_of(vmsim_machine_t *machine);

uint64_t hash_bytes(const void *bytes, size_t size);

#define HASH(...) \
    hash_bytes((const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__}))

/* The hash of a range, which is the sum of those of its parts however it is cut. */
uint64_t hash_range(vmsim_range_t range, uint64_t attributes);

#endif
