/*
 * The map of one address space as it was recorded. It says which block each mapped address belongs
 * to, and so turns recorded addresses into blocks and offsets.
 *
 * A block starts as one range. Unmapping its middle leaves it with two, and it dies when it has no
 * range left and nothing else refers to it. A block that was mapped at a fixed address in a hole of
 * another block, or across its edge, has that block as its anchor. A replay keeps the two at the
 * same distance.
 */
#ifndef TRACE_EVENTS_RECORDED_MAP_H
#define TRACE_EVENTS_RECORDED_MAP_H

#include "base/range/range_index.h"
#include "trace/events/event.h"

#define NO_BLOCK UINT32_MAX

struct recorded_block {
    vmsim_range_t recorded; /* all that was first mapped; offsets count from its start */
    union {
        uint32_t anchor;    /* a block that this holds a reference to, or NO_BLOCK */
        uint32_t next_free; /* once it is dead: the next unused number */
    };
    /* From its ranges, blocks anchored to it, queued trims, requests, and the recent ranges. */
    uint32_t references : 31;
    bool movable : 1; /* its address came from the kernel, or from a block whose address did */
};

/* Contiguous mapped addresses that all belong to one block. */
struct recorded_range {
    vmsim_range_t range;
    uint32_t block;
};

enum { RECENT_CAPACITY = 16 };

/*
 * The ranges that were mapped or unmapped last, from which a program may compute its next address.
 * Each one that is not empty holds a reference to its block, which may have no memory left.
 */
struct recent_ranges {
    struct recorded_range last_mmap;
    struct recorded_range ring[RECENT_CAPACITY];
    uint32_t newest;
};

struct recorded_map {
    struct range_index ranges;     /* each item is a block's number */
    struct recorded_block *blocks; /* indexed by number, and including the dead */
    uint32_t block_count;
    uint32_t block_capacity;
    uint32_t first_free; /* the block that died last, or NO_BLOCK */
    struct recent_ranges recent;
    /* The result of the last search is kept, because most edits follow one for the same address. */
    uint64_t cursor_address;
    struct range_cursor cursor;
    bool found;
};

void recorded_map_init(struct recorded_map *map, struct pool *pool);
void recorded_map_destroy(struct recorded_map *map);

/* Copies a map into an empty one. False if memory is short. */
bool recorded_map_copy(struct recorded_map *copy, const struct recorded_map *original);

/*
 * Adds a block over a range that is free and not empty, and returns its number. The number of the
 * block that died last is reused. The new block takes over the caller's reference to `anchor`,
 * which may be NO_BLOCK. Returns NO_BLOCK if memory is short.
 */
uint32_t recorded_map_add(struct recorded_map *map, vmsim_range_t range, uint32_t anchor);

/* Unmaps addresses that all lie within one recorded_range. False if memory is short. */
bool recorded_map_unmap(struct recorded_map *map, vmsim_range_t range);

/* Drops a reference to a block. If it was the last, the block dies and releases its anchor. */
void recorded_map_release(struct recorded_map *map, uint32_t block);

/* Makes `part` the newest of the recent ranges, in place of the oldest. Its block must be alive. */
void recorded_map_remember(struct recorded_map *map, struct recorded_range part, bool by_mmap);

/* The recent range that is `age` older than the newest. It is empty if there have been too few. */
static inline struct recorded_range recorded_map_recent(const struct recorded_map *map,
                                                        uint32_t age)
{
    return map->recent.ring[(map->recent.newest - age) % RECENT_CAPACITY];
}

/*
 * Finds the first mapped range that ends above `address`, and the one before. Either may be empty.
 */
void recorded_map_neighbours(struct recorded_map *map, uint64_t address,
                             struct recorded_range *below, struct recorded_range *above);

/* Finds the lowest mapped part of `range` that belongs to one block. False if none is mapped. */
bool recorded_map_first(struct recorded_map *map, vmsim_range_t range, struct recorded_range *part);

/* The lowest address of the range that is not mapped, or its end if there is none. */
uint64_t recorded_map_first_hole(struct recorded_map *map, vmsim_range_t range);

/* Whether every page of the range is mapped. */
static inline bool recorded_map_covers(struct recorded_map *map, vmsim_range_t range)
{
    return recorded_map_first_hole(map, range) >= range.end;
}

/*
 * Finds a live block that overlapped `range` when it was first mapped, even if that part has since
 * been unmapped. Only the blocks on either side of the range's start, and their anchors, are tried.
 * Returns NO_BLOCK if there is none.
 */
uint32_t recorded_map_block_near(struct recorded_map *map, vmsim_range_t range);

/* Names the same memory as events do: by block, offset and length. */
static inline struct extent recorded_map_extent(const struct recorded_map *map,
                                                struct recorded_range part)
{
    return (struct extent){part.range.start - map->blocks[part.block].recorded.start,
                           range_size(part.range), part.block};
}

#endif
