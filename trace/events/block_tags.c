#include "trace/events/block_tags.h"

#include <string.h>

static bool grow(struct block_tags *tags, struct pool *pool, size_t capacity)
{
    uint32_t *grown =
        pool_grow(pool, tags->of, tags->capacity * sizeof *grown, capacity * sizeof *grown);
    if (grown) {
        *tags = (struct block_tags){grown, capacity};
    }
    return grown != NULL;
}

bool block_tags_set(struct block_tags *tags, struct pool *pool, uint32_t block, uint32_t tag)
{
    if (block >= tags->capacity && !grow(tags, pool, 2 * (size_t)block + 1)) {
        return false;
    }
    tags->of[block] = tag;
    return true;
}

bool block_tags_copy(struct block_tags *copy, struct pool *pool, const struct block_tags *original)
{
    if (original->capacity == 0) {
        return true;
    }
    if (!grow(copy, pool, original->capacity)) {
        return false;
    }
    memcpy(copy->of, original->of, original->capacity * sizeof *copy->of);
    return true;
}

void block_tags_destroy(struct block_tags *tags, struct pool *pool)
{
    pool_free(pool, tags->of, tags->capacity * sizeof *tags->of);
}
