/* What the two information directives report. Sizes are in bytes. */
#ifndef VMSIM_RTEMS_SCORE_HEAPINFO_H
#define VMSIM_RTEMS_SCORE_HEAPINFO_H

#include <stdint.h>

typedef struct {
    uintptr_t number; /* of blocks */
    uintptr_t largest;
    uintptr_t total;
} Heap_Information;

typedef struct {
    uint64_t lifetime_allocated;
    uint64_t lifetime_freed; /* includes what extending added */
    uintptr_t size;
    uintptr_t free_size;
    uintptr_t min_free_size;
    uint32_t free_blocks;
    uint32_t max_free_blocks;
    uint32_t used_blocks; /* segments */
    uint32_t max_search;  /* these two are 0: there is no free list to search */
    uint32_t searches;
    uint32_t allocs;
    uint32_t failed_allocs; /* includes the attempts made for waiters */
    uint32_t frees;
    uint32_t resizes;
} Heap_Statistics;

typedef struct {
    Heap_Information Free;
    Heap_Information Used; /* segments, and the gaps between disconnected areas */
    Heap_Statistics Stats;
} Heap_Information_block;

#endif
