#include "trace/events/recorded_map.h"

#include <assert.h>

enum { FIRST_CAPACITY = 64 };

/* No search is ever for this address, so it marks the cursor as stale. */
#define NO_ADDRESS UINT64_MAX

void recorded_map_init(struct recorded_map *map, struct pool *pool)
{
    *map = (struct recorded_map){.first_free = NO_BLOCK, .cursor_address = NO_ADDRESS};
    range_index_init(&map->ranges, pool, RANGE_LOOK_UP_ONLY);
}

void recorded_map_destroy(struct recorded_map *map)
{
    range_index_clear(&map->ranges);
    pool_free(map->ranges.pool, map->blocks, map->block_capacity * sizeof(struct recorded_block));
}

static uint32_t block_in(const void *item)
{
    return (uint32_t)(uintptr_t)item;
}

static bool seek(struct recorded_map *map, uint64_t address)
{
    if (map->cursor_address != address) {
        map->cursor_address = address;
        map->found = range_index_seek(&map->ranges, address, &map->cursor);
    }
    return map->found;
}

/* Returns the cursor for `address`. The edit will invalidate it, so the next seek starts afresh. */
static struct range_cursor *cursor_for_edit(struct recorded_map *map, uint64_t address)
{
    seek(map, address);
    map->cursor_address = NO_ADDRESS;
    return &map->cursor;
}

static bool grow_blocks(struct recorded_map *map, uint64_t capacity)
{
    struct recorded_block *blocks =
        capacity < NO_BLOCK
            ? pool_grow(map->ranges.pool, map->blocks, map->block_capacity * sizeof *blocks,
                        capacity * sizeof *blocks)
            : NULL;
    if (blocks) {
        map->blocks = blocks;
        map->block_capacity = (uint32_t)capacity;
    }
    return blocks != NULL;
}

/* Returns a number for a new block, or NO_BLOCK if memory is short. */
static uint32_t unused_block(struct recorded_map *map)
{
    const uint32_t first_free = map->first_free;
    if (first_free != NO_BLOCK) {
        map->first_free = map->blocks[first_free].next_free;
        return first_free;
    }
    const bool has_room = map->block_count < map->block_capacity ||
                          grow_blocks(map, max_u64(FIRST_CAPACITY, UINT64_C(2) * map->block_count));
    return has_room ? map->block_count++ : NO_BLOCK;
}

void recorded_map_release(struct recorded_map *map, uint32_t block)
{
    assert(block == NO_BLOCK || map->blocks[block].references > 0);
    while (block != NO_BLOCK) {
        map->blocks[block].references--;
        if (map->blocks[block].references > 0) {
            return;
        }
        const uint32_t anchor = map->blocks[block].anchor;
        map->blocks[block].next_free = map->first_free;
        map->first_free = block;
        block = anchor;
    }
}

static void replace_recent(struct recorded_map *map, struct recorded_range *slot,
                           struct recorded_range part)
{
    if (!range_is_empty(part.range)) {
        map->blocks[part.block].references++;
    }
    if (!range_is_empty(slot->range)) {
        recorded_map_release(map, slot->block);
    }
    *slot = part;
}

void recorded_map_remember(struct recorded_map *map, struct recorded_range part, bool by_mmap)
{
    struct recent_ranges *recent = &map->recent;
    recent->newest = (recent->newest + 1) % RECENT_CAPACITY;
    replace_recent(map, &recent->ring[recent->newest], part);
    if (by_mmap) {
        replace_recent(map, &recent->last_mmap, part);
    }
}

static void copy_recent(struct recorded_map *copy, const struct recent_ranges *recent)
{
    copy->recent.newest = recent->newest;
    replace_recent(copy, &copy->recent.last_mmap, recent->last_mmap);
    for (uint32_t i = 0; i < RECENT_CAPACITY; i++) {
        replace_recent(copy, &copy->recent.ring[i], recent->ring[i]);
    }
}

/*
 * The references are counted afresh, because those that queued calls hold stay with the original.
 * Each block gets one extra while the copy is built. Dropping that at the end frees the blocks that
 * nothing in the copy refers to.
 */
bool recorded_map_copy(struct recorded_map *copy, const struct recorded_map *original)
{
    assert(copy->block_count == 0);
    if (original->block_count > 0 && !grow_blocks(copy, original->block_capacity)) {
        return false;
    }
    copy->block_count = original->block_count;
    for (uint32_t block = 0; block < copy->block_count; block++) {
        const struct recorded_block *source = &original->blocks[block];
        const uint32_t anchor = source->references > 0 ? source->anchor : NO_BLOCK;
        copy->blocks[block].recorded = source->recorded;
        copy->blocks[block].anchor = anchor;
        copy->blocks[block].movable = source->movable;
        copy->blocks[block].references++;
        if (anchor != NO_BLOCK) {
            copy->blocks[anchor].references++;
        }
    }
    struct range_cursor cursor;
    for (bool more = range_index_seek(&original->ranges, 0, &cursor); more;
         more = range_index_next(&original->ranges, &cursor)) {
        if (!range_index_add(&copy->ranges, range_at(&cursor), item_at(&cursor))) {
            return false;
        }
        copy->blocks[block_in(item_at(&cursor))].references++;
    }
    copy_recent(copy, &original->recent);
    for (uint32_t block = 0; block < copy->block_count; block++) {
        recorded_map_release(copy, block);
    }
    return true;
}

uint32_t recorded_map_add(struct recorded_map *map, vmsim_range_t range, uint32_t anchor)
{
    assert(!range_is_empty(range));
    const uint32_t block = range_index_reserve(&map->ranges, 1) ? unused_block(map) : NO_BLOCK;
    if (block == NO_BLOCK) {
        return NO_BLOCK;
    }
    range_index_insert(&map->ranges, cursor_for_edit(map, range.start), range,
                       (void *)(uintptr_t)block);
    map->blocks[block] =
        (struct recorded_block){.recorded = range, .anchor = anchor, .references = 1};
    /*
     * If the anchor has an anchor of its own, the new block refers to that one instead. Otherwise a
     * chain of blocks, each fixed to the last, would keep all of their numbers in use.
     */
    const uint32_t first = anchor != NO_BLOCK ? map->blocks[anchor].anchor : NO_BLOCK;
    if (first != NO_BLOCK) {
        map->blocks[block].anchor = first;
        map->blocks[first].references++;
        recorded_map_release(map, anchor);
    }
    return block;
}

bool recorded_map_unmap(struct recorded_map *map, vmsim_range_t range)
{
    struct range_cursor *cursor = cursor_for_edit(map, range.start);
    assert(map->found);
    const uint32_t block = block_in(item_at(cursor));
    const vmsim_range_t mapped = range_at(cursor);
    assert(range_contains(mapped, range));
    if (!range_index_cut(&map->ranges, cursor, range)) {
        return false;
    }
    const bool keeps_head = mapped.start < range.start;
    const bool keeps_tail = range.end < mapped.end;
    if (keeps_head && keeps_tail) {
        map->blocks[block].references++;
    } else if (!keeps_head && !keeps_tail) {
        recorded_map_release(map, block);
    }
    return true;
}

void recorded_map_neighbours(struct recorded_map *map, uint64_t address,
                             struct recorded_range *below, struct recorded_range *above)
{
    vmsim_range_t range;
    void *item;
    *above = *below = (struct recorded_range){.block = NO_BLOCK};
    if (seek(map, address)) {
        *above = (struct recorded_range){range_at(&map->cursor), block_in(item_at(&map->cursor))};
    }
    if (range_index_peek_back(&map->ranges, &map->cursor, &range, &item)) {
        *below = (struct recorded_range){range, block_in(item)};
    }
}

bool recorded_map_first(struct recorded_map *map, vmsim_range_t range, struct recorded_range *part)
{
    const struct range_cursor *cursor = &map->cursor;
    if (range_is_empty(range) || !seek(map, range.start) || range_at(cursor).start >= range.end) {
        return false;
    }
    *part = (struct recorded_range){range_intersect(range_at(cursor), range),
                                    block_in(item_at(cursor))};
    return true;
}

uint64_t recorded_map_first_hole(struct recorded_map *map, vmsim_range_t range)
{
    struct recorded_range part;
    while (recorded_map_first(map, range, &part) && part.range.start == range.start) {
        range.start = part.range.end;
    }
    return range.start;
}

/*
 * Returns the block's anchor if that overlaps the range, or else the block if it does, or NO_BLOCK.
 */
static uint32_t overlapping_block(const struct recorded_map *map, uint32_t block,
                                  vmsim_range_t range)
{
    const uint32_t anchor = map->blocks[block].anchor;
    if (anchor != NO_BLOCK && ranges_overlap(map->blocks[anchor].recorded, range)) {
        return anchor;
    }
    return ranges_overlap(map->blocks[block].recorded, range) ? block : NO_BLOCK;
}

uint32_t recorded_map_block_near(struct recorded_map *map, vmsim_range_t range)
{
    const uint32_t found = seek(map, range.start)
                               ? overlapping_block(map, block_in(item_at(&map->cursor)), range)
                               : NO_BLOCK;
    vmsim_range_t part;
    void *below;
    return found == NO_BLOCK && range_index_peek_back(&map->ranges, &map->cursor, &part, &below)
               ? overlapping_block(map, block_in(below), range)
               : found;
}
