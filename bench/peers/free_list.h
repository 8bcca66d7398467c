/* Blocks of one size for a peer's nodes, so that it is not malloc that gets measured. */
#ifndef BENCH_PEERS_FREE_LIST_H
#define BENCH_PEERS_FREE_LIST_H

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#define FREE_LIST_BYTES (UINT64_C(1) << 30)

/* Initialise with `size`, the bytes in a block, and the rest zero. */
struct free_list {
    uint64_t size;
    char *arena;
    uint64_t cut; /* bytes of the arena handed out so far */
    uint64_t in_use;
    void **free;
};

static inline void *free_list_take(struct free_list *list)
{
    list->in_use += list->size;
    void **block = list->free;
    if (block) {
        list->free = *block;
        return block;
    }
    if (!list->arena) {
        list->arena = mmap(NULL, FREE_LIST_BYTES, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        /* vmsim's pool asks for huge pages too, and the kernel's slabs lie in them. */
        madvise(list->arena, FREE_LIST_BYTES, MADV_HUGEPAGE);
    }
    list->cut += list->size;
    if (list->arena == MAP_FAILED || list->cut > FREE_LIST_BYTES) {
        abort();
    }
    return list->arena + list->cut - list->size;
}

static inline void free_list_give(struct free_list *list, void *memory)
{
    void **block = memory;
    *block = list->free;
    list->free = block;
    list->in_use -= list->size;
}

static inline void free_list_clear(struct free_list *list)
{
    munmap(list->arena, FREE_LIST_BYTES);
    *list = (struct free_list){.size = list->size};
}

#endif
