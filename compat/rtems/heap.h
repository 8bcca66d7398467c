/*
 * A region's memory: its area table, its tree and its statistics. Sizes and pointers here are the
 * caller's, and a segment is named by its range in the tree. The memory itself is never touched.
 */
#ifndef COMPAT_RTEMS_HEAP_H
#define COMPAT_RTEMS_HEAP_H

#include "compat/rtems/tree.h"

#include <rtems.h>

struct heap {
    struct area_table *table;
    struct tree tree;
    Heap_Statistics stats;
};

/* Both give VMSIM_INVALID_ARGS for an area that cannot be used. */
vmsim_status_t heap_create(struct heap *heap, vmsim_range_t area, struct block_format format);
vmsim_status_t heap_extend(struct heap *heap, vmsim_range_t area);

void heap_destroy(struct heap *heap);

/* `size` is at most the heap's. */
vmsim_status_t heap_allocate(struct heap *heap, uint64_t size, void **pointer);

/* False unless a segment starts exactly there. */
bool heap_find(const struct heap *heap, const void *pointer, vmsim_range_t *segment);

/* The bytes of it that the caller may use. */
uint64_t heap_segment_size(const struct heap *heap, vmsim_range_t segment);

vmsim_status_t heap_free(struct heap *heap, vmsim_range_t segment);
vmsim_status_t heap_resize(struct heap *heap, vmsim_range_t segment, uint64_t size);

/* Visits every segment. */
Heap_Information_block heap_survey(const struct heap *heap);

#endif
