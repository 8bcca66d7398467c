/*
 * A model of a CPU's TLB, for counting misses: two set-associative levels with LRU replacement,
 * shared by data and code. A page's set is its number modulo the number of sets. The second level
 * is asked only when the first misses, and a miss fills each level that missed.
 */
#ifndef LAB_METRICS_TLB_MODEL_H
#define LAB_METRICS_TLB_MODEL_H

#include "vmcore/core.h"

enum { TLB_LEVELS = 2, TLB_MAX_ENTRIES = 1 << 20 };

struct tlb_shape {
    uint32_t entries[TLB_LEVELS]; /* a multiple of the ways; 0 leaves the first level out */
    uint32_t ways[TLB_LEVELS];
};

#define DEFAULT_TLB_SHAPE ((struct tlb_shape){{64, 1536}, {4, 12}})

/* All zeros until tlb_model_open. Only a shoot-down and a close may come before that. */
struct tlb_model {
    struct tlb_shape shape;
    uint32_t sets[TLB_LEVELS];
    uint64_t *tags;  /* both levels, set by set, the most recently used first */
    uint64_t shifts; /* a bit for each page size that has been accessed */
};

/* Reads "ENTRIESxWAYS", or two of those with a comma between. */
bool tlb_shape_parse(const char *text, struct tlb_shape *shape);

/* False if memory is short. */
bool tlb_model_open(struct tlb_model *model, struct pool *pool, struct tlb_shape shape);
void tlb_model_close(struct tlb_model *model, struct pool *pool);

/* Returns whether the last level missed. The page has 2^shift bytes. */
bool tlb_model_access(struct tlb_model *model, uint64_t address, uint32_t shift);

/* Forgets the pages that meet the range. */
void tlb_model_shoot_down(struct tlb_model *model, vmsim_range_t range);

#endif
