/*
 * One address space as it was recorded: which block each mapped address belongs to. The mapped
 * parts of a block are its pieces. This is what turns recorded addresses into blocks and offsets.
 */
#ifndef TRACE_EVENTS_RECORDED_MAP_H
#define TRACE_EVENTS_RECORDED_MAP_H

#include "base/range/range_index.h"
#include "trace/events/event.h"

#define NO_BLOCK UINT32_MAX

struct recorded_block {
    vmsim_range_t recorded; /* offsets count from its start */
    union {
        uint32_t anchor; /* the block that it was fixed to, or NO_BLOCK. Holds a reference */
        uint32_t next_free;
    };
    uint32_t references; /* its pieces, blocks fixed to it, and queued calls that will trim it */
};

struct recorded_range {
    vmsim_range_t range;
    uint32_t block;
};

struct recorded_map {
    struct range_index ranges;     /* each item is a block's number */
    struct recorded_block *blocks; /* by number, dead ones too */
    uint32_t block_count;
    uint32_t block_capacity;
    uint32_t first_free;
    /* Most edits follow a look at the same address, and take over its cursor. */
    uint64_t cursor_address;
    struct range_cursor cursor;
    bool found;
};

void recorded_map_init(struct recorded_map *map, struct pool *pool);
void recorded_map_destroy(struct recorded_map *map);

/* Copies into an empty layout. This and the two below fail only when memory is short. */
bool recorded_map_copy(struct recorded_map *copy, const struct recorded_map *original);

/*
 * A new block over a free range, or NO_BLOCK. It takes the number of the block that died last, if
 * any, and over the caller's reference to `anchor`.
 */
uint32_t recorded_map_add(struct recorded_map *map, vmsim_range_t range, uint32_t anchor);

/* Unmaps a range that lies within one piece. */
bool recorded_map_unmap(struct recorded_map *map, vmsim_range_t range);

void recorded_map_release(struct recorded_map *map, uint32_t block);

/* The lowest piece that meets `range`, cut to it. */
bool recorded_map_first(struct recorded_map *map, vmsim_range_t range, struct recorded_range *part);

/* Whether every page of the range is mapped. */
bool recorded_map_covers(struct recorded_map *map, vmsim_range_t range);

/* A live block that the range meets, counting the holes that were cut in it. Or NO_BLOCK. */
uint32_t recorded_map_block_near(struct recorded_map *map, vmsim_range_t range);

static inline struct extent recorded_map_extent(const struct recorded_map *map,
                                                struct recorded_range part)
{
    return (struct extent){part.range.start - map->blocks[part.block].recorded.start,
                           range_size(part.range), part.block};
}

#endif
