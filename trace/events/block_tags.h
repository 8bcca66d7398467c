/*
 * The tag of each block of a space, so that a block keeps its tag when mremap moves it. An input
 * with no tags costs no memory here.
 */
#ifndef TRACE_EVENTS_BLOCK_TAGS_H
#define TRACE_EVENTS_BLOCK_TAGS_H

#include "base/pool.h"

/* All zeros is a space with no tags. */
struct block_tags {
    uint32_t *of; /* by block number */
    size_t capacity;
};

static inline uint32_t block_tags_get(const struct block_tags *tags, uint32_t block)
{
    return block < tags->capacity ? tags->of[block] : 0;
}

/* These two return false if memory is short. */
bool block_tags_set(struct block_tags *tags, struct pool *pool, uint32_t block, uint32_t tag);
bool block_tags_copy(struct block_tags *copy, struct pool *pool, const struct block_tags *original);

void block_tags_destroy(struct block_tags *tags, struct pool *pool);

#endif
