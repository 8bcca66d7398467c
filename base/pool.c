#include "base/pool.h"

#include "base/arith.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>

/* Without this, AddressSanitizer would see a slab as one block that is always live. */
#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(memory, size) ((void)(memory), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(memory, size) ((void)(memory), (void)(size))
#endif

/*
 * A request is rounded up to its size class. Small classes are evenly spaced, and larger ones are
 * spaced in proportion to their size, so that little is wasted in either case.
 */
enum {
    CACHE_LINE = 64,
    FINE_STEP = 16, /* the spacing of the classes up to FINE_LIMIT */
    FINE_SHIFT = 10,
    FINE_LIMIT = 1 << FINE_SHIFT,
    COARSE_BITS = 4, /* above FINE_LIMIT, each doubling of size has 16 classes */
    LARGEST_CLASS = 128 << 10,
    FIRST_SLAB = 256 << 10,
    HUGE_SLAB = 2 << 20,
};

struct pool_block {
    struct pool_block *next;
};

struct pool_slab {
    struct pool_slab *next;
    size_t size;
};

static size_t class_step(size_t size)
{
    return size <= FINE_LIMIT ? FINE_STEP : bit_u64(highest_bit(size - 1) - COARSE_BITS);
}

static struct pool_class *class_of(struct pool *pool, size_t size)
{
    assert(size > 0 && size <= LARGEST_CLASS);
    if (size <= FINE_LIMIT) {
        return &pool->classes[(size - 1) / FINE_STEP];
    }
    const size_t doublings = highest_bit(size - 1) - FINE_SHIFT;
    const size_t step = ((size - 1) / class_step(size)) % (1u << COARSE_BITS);
    return &pool->classes[FINE_LIMIT / FINE_STEP + (doublings << COARSE_BITS) + step];
}

static void *map_from_host(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static struct pool_slab *take_spare(struct pool *pool, size_t size)
{
    struct pool_slab *slab = pool->spare;
    assert(slab->size == size);
    pool->spare = slab->next;
    return slab;
}

static bool add_slab(struct pool *pool)
{
    const size_t size = pool->slabs ? min_u64(pool->slabs->size * 2, HUGE_SLAB) : FIRST_SLAB;
    const bool is_new = !pool->spare;
    struct pool_slab *slab = is_new ? map_from_host(size) : take_spare(pool, size);
    if (!slab) {
        return false;
    }
    if (is_new && size == HUGE_SLAB) {
        /* Host TLB misses limit the speed of a large index. If this fails, it only runs slower. */
        (void)madvise(slab, size, MADV_HUGEPAGE);
    }
    *slab = (struct pool_slab){.next = pool->slabs, .size = size};
    ASAN_POISON_MEMORY_REGION(slab + 1, size - sizeof *slab);
    pool->slabs = slab;
    pool->slab_used = CACHE_LINE;
    return true;
}

static void *cut_from_slab(struct pool *pool, size_t size)
{
    const size_t bytes = align_up(size, class_step(size));
    if (bytes % CACHE_LINE == 0) {
        pool->slab_used = align_up(pool->slab_used, CACHE_LINE);
    }
    if ((!pool->slabs || bytes > pool->slabs->size - pool->slab_used) && !add_slab(pool)) {
        return NULL;
    }
    char *block = (char *)pool->slabs + pool->slab_used;
    pool->slab_used += bytes;
    return block;
}

static void push(struct pool_block **list, void *memory, size_t size)
{
    struct pool_block *block = memory;
    ASAN_UNPOISON_MEMORY_REGION(block, sizeof *block);
    block->next = *list;
    *list = block;
    ASAN_POISON_MEMORY_REGION(block, max_u64(size, sizeof *block));
}

static void *pop(struct pool_block **list)
{
    struct pool_block *block = *list;
    ASAN_UNPOISON_MEMORY_REGION(block, sizeof *block);
    *list = block->next;
    return block;
}

static void *reuse_or_cut(struct pool *pool, struct pool_class *class, size_t size)
{
    return class->free ? pop(&class->free) : cut_from_slab(pool, size);
}

static void *zero_and_count(struct pool *pool, void *block, size_t size)
{
    ASAN_UNPOISON_MEMORY_REGION(block, size);
    pool->bytes_in_use += size;
    return memset(block, 0, size);
}

static bool failure_is_due(struct pool *pool)
{
    if (pool->fail_countdown == 0 || --pool->fail_countdown != 0) {
        return false;
    }
    pool->fail_countdown = pool->next_countdown;
    return true;
}

void *pool_alloc(struct pool *pool, size_t size)
{
    if (failure_is_due(pool)) {
        return NULL;
    }
    if (size > LARGEST_CLASS) {
        void *memory = map_from_host(size);
        pool->bytes_in_use += memory ? size : 0;
        return memory;
    }
    void *block = reuse_or_cut(pool, class_of(pool, size), size);
    return block ? zero_and_count(pool, block, size) : NULL;
}

void pool_free(struct pool *pool, void *block, size_t size)
{
    if (!block) {
        return;
    }
    pool->bytes_in_use -= size;
    if (size > LARGEST_CLASS) {
        munmap(block, size);
    } else {
        push(&class_of(pool, size)->free, block, size);
    }
}

void *pool_grow(struct pool *pool, void *block, size_t old_size, size_t new_size)
{
    assert(old_size <= new_size);
    void *larger = pool_alloc(pool, new_size);
    if (larger && block) {
        memcpy(larger, block, old_size);
        pool_free(pool, block, old_size);
    }
    return larger;
}

/* Kept out of line, so that a reserve that is full already costs no more than the test. */
__attribute__((noinline)) static bool fill_reserve(struct pool *pool, struct pool_class *class,
                                                   size_t size, size_t count)
{
    for (; class->reserved_count < count; class->reserved_count++) {
        void *block = reuse_or_cut(pool, class, size);
        if (!block) {
            return false;
        }
        push(&class->reserved, block, size);
    }
    return true;
}

bool pool_reserve(struct pool *pool, size_t size, size_t count)
{
    if (failure_is_due(pool)) {
        return false;
    }
    struct pool_class *class = class_of(pool, size);
    return class->reserved_count >= count || fill_reserve(pool, class, size, count);
}

void *pool_take(struct pool *pool, size_t size)
{
    struct pool_class *class = class_of(pool, size);
    assert(class->reserved_count > 0);
    class->reserved_count--;
    return zero_and_count(pool, pop(&class->reserved), size);
}

void pool_free_slabs(struct pool_slab *slabs)
{
    while (slabs) {
        struct pool_slab *slab = slabs;
        slabs = slab->next;
        ASAN_UNPOISON_MEMORY_REGION(slab, slab->size);
        munmap(slab, slab->size);
    }
}

void pool_destroy(struct pool *pool)
{
    pool_free_slabs(pool->slabs);
    pool_free_slabs(pool->spare);
    *pool = (struct pool){0};
}

/* The slabs go from the newest to the oldest, and the spares in the order of their next use. */
struct pool_slab *pool_destroy_keeping_slabs(struct pool *pool)
{
    while (pool->slabs) {
        struct pool_slab *slab = pool->slabs;
        pool->slabs = slab->next;
        const bool is_kept = !slab->next || slab->next->size < HUGE_SLAB;
        slab->next = is_kept ? pool->spare : NULL;
        if (is_kept) {
            pool->spare = slab;
        } else {
            pool_free_slabs(slab);
        }
    }
    struct pool_slab *kept = pool->spare;
    *pool = (struct pool){0};
    return kept;
}
