#include "compat/rtems/heap.h"

#include "base/arith.h"

#include <stdlib.h>

static void set_free_blocks(Heap_Statistics *stats, uint32_t count)
{
    stats->free_blocks = count;
    if (count > stats->max_free_blocks) {
        stats->max_free_blocks = count;
    }
}

/* How many free blocks touch the range: 0, 1 or 2. */
static uint32_t free_neighbours(const struct heap *heap, vmsim_range_t range)
{
    const vmsim_range_t area = area_table_area_at(heap->table, range.start)->tree;
    const bool below = range.start > area.start && !tree_is_mapped(&heap->tree, range.start - 1);
    const bool above = range.end < area.end && !tree_is_mapped(&heap->tree, range.end);
    return (below ? 1u : 0u) + (above ? 1u : 0u);
}

static void count_taken(struct heap *heap, vmsim_range_t range)
{
    Heap_Statistics *stats = &heap->stats;
    stats->free_size -= area_table_host_size(heap->table, range);
    stats->min_free_size = min_u64(stats->min_free_size, stats->free_size);
    set_free_blocks(stats, stats->free_blocks - 1 + free_neighbours(heap, range));
}

static vmsim_status_t release(struct heap *heap, vmsim_range_t range)
{
    const vmsim_status_t status = tree_release(&heap->tree, range);
    if (status == VMSIM_OK) {
        Heap_Statistics *stats = &heap->stats;
        stats->free_size += area_table_host_size(heap->table, range);
        set_free_blocks(stats, stats->free_blocks + 1 - free_neighbours(heap, range));
    }
    return status;
}

/* Makes a heap with one area more than `old`, and no segments. */
static vmsim_status_t build(const struct area_table *old, vmsim_range_t area, struct heap *heap)
{
    *heap = (struct heap){0};
    vmsim_status_t status = area_table_add(old, area, &heap->table);
    if (status == VMSIM_OK) {
        status = tree_create(heap->table, &heap->tree);
    }
    if (status != VMSIM_OK) {
        heap_destroy(heap);
    }
    return status;
}

vmsim_status_t heap_create(struct heap *heap, vmsim_range_t area, struct block_format format)
{
    const struct area_table no_areas = {.format = format};
    const vmsim_status_t status = build(&no_areas, area, heap);
    if (status == VMSIM_OK) {
        const uint64_t size = heap->table->total_bytes;
        heap->stats = (Heap_Statistics){.size = size, .free_size = size, .min_free_size = size};
        set_free_blocks(&heap->stats, 1);
    }
    return status;
}

static vmsim_status_t copy_segments(const struct heap *from, const struct heap *to)
{
    vmsim_status_t status = VMSIM_OK;
    for (vmsim_range_t old = {0};
         status == VMSIM_OK && tree_next_segment(&from->tree, old.end, &old);) {
        uint64_t start;
        status = area_table_to_tree(to->table, area_table_to_host(from->table, old.start), &start)
                     ? tree_claim(&to->tree, (vmsim_range_t){start, start + range_size(old)}, start)
                     : VMSIM_BAD_STATE;
    }
    return status;
}

/* A new area may belong anywhere in the tree's order, so the segments move to a new tree. */
vmsim_status_t heap_extend(struct heap *heap, vmsim_range_t area)
{
    struct heap larger;
    vmsim_status_t status = build(heap->table, area, &larger);
    if (status != VMSIM_OK) {
        return status;
    }
    status = copy_segments(heap, &larger);
    if (status != VMSIM_OK) {
        heap_destroy(&larger);
        return status;
    }
    const uint64_t gain = larger.table->total_bytes - heap->table->total_bytes;
    larger.stats = heap->stats;
    larger.stats.size += gain;
    larger.stats.free_size += gain;
    larger.stats.lifetime_freed += gain;
    set_free_blocks(&larger.stats, heap_survey(&larger).Free.number & UINT32_MAX);
    heap_destroy(heap);
    *heap = larger;
    return VMSIM_OK;
}

void heap_destroy(struct heap *heap)
{
    tree_destroy(&heap->tree);
    free(heap->table);
}

/* A segment may run on into the next header's first word, which only a free block needs. */
static uint64_t overhead_of(const struct heap *heap)
{
    return heap->table->format.header_size / 2;
}

/* The size in the tree of a block that holds this many bytes. */
static uint64_t block_size(const struct heap *heap, uint64_t bytes)
{
    return area_table_tree_size(heap->table, max_u64(bytes, smallest_block(heap->table->format)));
}

/* How far a segment could grow. */
static uint64_t limit_of(const struct heap *heap, vmsim_range_t segment)
{
    const uint64_t area_end = area_table_area_at(heap->table, segment.start)->tree.end;
    vmsim_range_t next;
    return tree_next_segment(&heap->tree, segment.end, &next) ? min_u64(next.start, area_end)
                                                              : area_end;
}

/*
 * Where a segment of `size` bytes ends, if it may reach `limit`. RTEMS cuts a block with room for
 * a whole header, and leaves no remainder that is too small to be a block.
 */
static uint64_t carved_end(const struct heap *heap, uint64_t start, uint64_t size, uint64_t limit)
{
    const uint64_t wanted = block_size(heap, saturating_add(size, heap->table->format.header_size));
    return saturating_add(wanted, block_size(heap, 0)) > limit - start ? limit : start + wanted;
}

/*
 * The policy is asked for the smallest block that could hold the segment, which is then stretched
 * to the size that RTEMS would cut. If memory is too short for that, it stays as it is.
 */
static vmsim_status_t place(const struct heap *heap, uint64_t size, vmsim_range_t *segment)
{
    const uint64_t least = saturating_add(size, overhead_of(heap));
    const vmsim_status_t status = least > heap->table->largest_area_bytes
                                      ? VMSIM_NO_SPACE
                                      : tree_place(&heap->tree, block_size(heap, least), segment);
    if (status != VMSIM_OK || overhead_of(heap) == 0) {
        return status;
    }
    const vmsim_range_t carved = {segment->start,
                                  carved_end(heap, segment->start, size, limit_of(heap, *segment))};
    if (carved.end > segment->end && tree_claim(&heap->tree, carved, segment->end) == VMSIM_OK) {
        *segment = carved;
    }
    return VMSIM_OK;
}

vmsim_status_t heap_allocate(struct heap *heap, uint64_t size, void **pointer)
{
    vmsim_range_t segment;
    const vmsim_status_t status = place(heap, size, &segment);
    if (status != VMSIM_OK) {
        heap->stats.failed_allocs++;
        return status;
    }
    count_taken(heap, segment);
    heap->stats.allocs++;
    heap->stats.used_blocks++;
    heap->stats.lifetime_allocated += area_table_host_size(heap->table, segment);
    *pointer = (void *)area_table_to_host(heap->table, segment.start);
    return VMSIM_OK;
}

bool heap_find(const struct heap *heap, const void *pointer, vmsim_range_t *segment)
{
    uint64_t address;
    return area_table_to_tree(heap->table, (uintptr_t)pointer, &address) &&
           tree_next_segment(&heap->tree, address, segment) && segment->start == address;
}

uint64_t heap_segment_size(const struct heap *heap, vmsim_range_t segment)
{
    return area_table_host_size(heap->table, segment) - overhead_of(heap);
}

vmsim_status_t heap_free(struct heap *heap, vmsim_range_t segment)
{
    const vmsim_status_t status = release(heap, segment);
    if (status == VMSIM_OK) {
        heap->stats.frees++;
        heap->stats.used_blocks--;
        heap->stats.lifetime_freed += area_table_host_size(heap->table, segment);
    }
    return status;
}

static vmsim_status_t grow(struct heap *heap, vmsim_range_t segment, uint64_t end)
{
    const vmsim_status_t status =
        tree_claim(&heap->tree, (vmsim_range_t){segment.start, end}, segment.end);
    if (status == VMSIM_OK) {
        count_taken(heap, (vmsim_range_t){segment.end, end});
    }
    return status;
}

vmsim_status_t heap_resize(struct heap *heap, vmsim_range_t segment, uint64_t size)
{
    const uint64_t limit = limit_of(heap, segment);
    if (size > heap_segment_size(heap, (vmsim_range_t){segment.start, limit})) {
        return VMSIM_NO_SPACE;
    }
    const uint64_t end = carved_end(heap, segment.start, size, limit);
    vmsim_status_t status = VMSIM_OK;
    if (end > segment.end) {
        status = grow(heap, segment, end);
    } else if (end < segment.end) {
        status = release(heap, (vmsim_range_t){end, segment.end});
    }
    if (status == VMSIM_OK) {
        heap->stats.resizes++;
    }
    return status;
}

static void count_block(Heap_Information *blocks, uint64_t bytes)
{
    if (bytes > 0) {
        blocks->number++;
        blocks->largest = max_u64(blocks->largest, bytes);
        blocks->total += bytes;
    }
}

static void survey_area(const struct heap *heap, vmsim_range_t rest, Heap_Information_block *info)
{
    vmsim_range_t segment;
    while (tree_next_segment(&heap->tree, rest.start, &segment) && segment.start < rest.end) {
        count_block(&info->Free,
                    area_table_host_size(heap->table, (vmsim_range_t){rest.start, segment.start}));
        count_block(&info->Used, area_table_host_size(heap->table, segment));
        rest.start = segment.end;
    }
    count_block(&info->Free, area_table_host_size(heap->table, rest));
}

Heap_Information_block heap_survey(const struct heap *heap)
{
    Heap_Information_block info = {.Stats = heap->stats};
    const struct area *areas = heap->table->areas;
    for (size_t i = 0; i < heap->table->count; i++) {
        survey_area(heap, areas[i].tree, &info);
        if (i > 0) {
            count_block(&info.Used, areas[i].host.start - areas[i - 1].host.end);
        }
    }
    return info;
}
