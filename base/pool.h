/*
 * A machine's bookkeeping memory.
 *
 * Blocks come in size classes, cut from slabs that the pool maps from the host. It never calls
 * malloc, so a fault can be served while the faulting thread is inside an allocator. It is also
 * the one place that counts bytes and injects failures.
 *
 * A change that must not fail half-way reserves its blocks first and takes them later.
 */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include <vmsim/types.h>

enum { POOL_CLASSES = 176 };

struct pool_block;
struct pool_slab;

struct pool_class {
    struct pool_block *free;
    struct pool_block *reserved;
    size_t reserved_count;
};

/* All zeros is an empty pool. */
struct pool {
    struct pool_slab *slabs;
    struct pool_slab *spare; /* an earlier pool's, which are used before the host is asked */
    size_t slab_used;        /* bytes cut from the newest slab */
    uint64_t bytes_in_use;
    /*
     * Tests inject failure with these. Unless `fail_countdown` is 0, each request lowers it, and
     * the request that brings it to 0 fails. It then restarts from `next_countdown`, so a value of
     * 1 there makes every later request fail too.
     */
    uint64_t fail_countdown;
    uint64_t next_countdown;
    struct pool_class classes[POOL_CLASSES];
};

/* Returns the slabs to the host. Blocks above 128 KiB are not in slabs: free those first. */
void pool_destroy(struct pool *pool);

/*
 * Does the same, but keeps the first few slabs, and returns them. They may become the `spare` of
 * an empty pool, which then needs no system call until it outgrows them.
 */
struct pool_slab *pool_destroy_keeping_slabs(struct pool *pool);

/* Returns such slabs to the host. Null is ignored. */
void pool_free_slabs(struct pool_slab *slabs);

/*
 * Returns a zeroed block, or null. `size` must not be 0. A block whose size is a multiple of 64
 * starts on a cache line.
 */
void *pool_alloc(struct pool *pool, size_t size);

/* `size` must be the size that the block was allocated with. A null block is ignored. */
void pool_free(struct pool *pool, void *block, size_t size);

/*
 * Moves an array to a larger block, whose new part is zero. On failure returns null and leaves the
 * old block as it was.
 */
void *pool_grow(struct pool *pool, void *block, size_t old_size, size_t new_size);

/* Makes sure that the next `count` calls of pool_take for this size have a block. */
bool pool_reserve(struct pool *pool, size_t size, size_t count);

/* Returns a zeroed block that pool_reserve has set aside, and so cannot fail. */
void *pool_take(struct pool *pool, size_t size);

#endif
