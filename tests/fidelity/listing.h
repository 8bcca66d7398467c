/* A list of mappings, in the terms that the kernel and the replay have in common. */
#ifndef TESTS_FIDELITY_LISTING_H
#define TESTS_FIDELITY_LISTING_H

#include "base/rng.h"

enum { MAX_LISTED = 1024 };

struct listed {
    vmsim_range_t range;
    uint64_t offset; /* 0 for private anonymous memory */
    vmsim_prot_t prot;
    bool shared;
};

struct listing {
    size_t count;
    struct listed of[MAX_LISTED];
};

struct digest {
    uint32_t count;
    uint32_t hash;
};

static inline void listing_add(struct listing *listing, struct listed mapping)
{
    if (listing->count < MAX_LISTED) {
        listing->of[listing->count++] = mapping;
    }
}

/* The first mapping that ends above the address, or null. */
static inline const struct listed *listing_next(const struct listing *listing, uint64_t address)
{
    for (size_t i = 0; i < listing->count; i++) {
        if (listing->of[i].range.end > address) {
            return &listing->of[i];
        }
    }
    return NULL;
}

static inline uint64_t listed_hash(uint64_t hash, const struct listed *mapping)
{
    hash = rng_at(hash, mapping->range.start);
    hash = rng_at(hash, mapping->range.end);
    hash = rng_at(hash, mapping->offset);
    return rng_at(hash, (uint64_t)mapping->prot << 1 | mapping->shared);
}

static inline struct digest listing_digest(const struct listing *listing)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < listing->count; i++) {
        hash = listed_hash(hash, &listing->of[i]);
    }
    return (struct digest){(uint32_t)listing->count, (uint32_t)hash};
}

static inline bool digests_equal(struct digest a, struct digest b)
{
    return a.count == b.count && a.hash == b.hash;
}

#endif
