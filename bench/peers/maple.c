/* Linux's maple tree, as mm/ uses it: an allocation-range tree under an external lock. */
#include "bench/peer.h"
#include "bench/peers/free_list.h"

#include <linux/maple_tree.h>
#include <linux/slab.h>

static struct free_list nodes = {.size = sizeof(struct maple_node)};
static struct maple_tree only_tree;

/* The tree gets its nodes through these slab calls, which here use the free list. */

void *kmem_cache_alloc_lru(struct kmem_cache *cachep, struct list_lru *lru, int flags)
{
    (void)cachep, (void)lru, (void)flags;
    return free_list_take(&nodes);
}

int kmem_cache_alloc_bulk(struct kmem_cache *cachep, gfp_t gfp, size_t size, void **list)
{
    (void)cachep, (void)gfp;
    for (size_t i = 0; i < size; i++) {
        list[i] = free_list_take(&nodes);
    }
    return (int)size;
}

void kmem_cache_free(struct kmem_cache *cachep, void *objp)
{
    (void)cachep;
    free_list_give(&nodes, objp);
}

void kmem_cache_free_bulk(struct kmem_cache *cachep, size_t size, void **list)
{
    for (size_t i = 0; i < size; i++) {
        kmem_cache_free(cachep, list[i]);
    }
}

static void *create(void)
{
    mt_init_flags(&only_tree, MT_FLAGS_ALLOC_RANGE | MT_FLAGS_LOCK_EXTERN);
    return &only_tree;
}

/* The store goes on from where the search ended, and does not walk down again. */
static uint64_t place(void *tree, uint64_t size, void *item)
{
    MA_STATE(state, tree, 0, 0);
    if (mas_empty_area(&state, SPACE_LOW, SPACE_HIGH - 1, size) != 0) {
        abort();
    }
    const uint64_t address = state.index;
    if (mas_store_gfp(&state, item, GFP_KERNEL) != 0) {
        abort();
    }
    return address;
}

static void release(void *tree, uint64_t address, uint64_t size)
{
    MA_STATE(state, tree, address, address + size - 1);
    if (mas_store_gfp(&state, NULL, GFP_KERNEL) != 0) {
        abort();
    }
}

static void *find(void *tree, uint64_t address)
{
    return mtree_load(tree, address);
}

static uint64_t bytes(void *tree)
{
    (void)tree;
    return nodes.in_use;
}

static void destroy(void *tree)
{
    (void)tree;
    free_list_clear(&nodes);
}

const struct index_peer index_peer = {create, place, release, find, bytes, destroy};
