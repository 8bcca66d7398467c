/*
 * One address space as it was recorded: which block each mapped address belongs to. The mapped
 * parts of a block are its pieces. This is what turns recorded addresses into blocks and offsets.
 */
#ifndef TRACE_EVENTS_RECORDED_MAP_H
#define TRACE_EVENTS_RECORDED_MAP_H

#include "base/range/range_index.h"
#include "trace/events/event.h"

#define NO_BLOCK UINT32_MAX

struct block {
    vmsim_range_t recorded; /* offsets count from its start */
    union {
        uint32_t anchor; /* the block that it was fixed to, or NO_BLOCK. Holds a reference */
        uint32_t next_dead;
    };
    uint32_t references; /* its pieces, blocks fixed to it, and queued calls that will trim it */
};

struct piece {
    vmsim_range_t range;
    uint32_t block;
};

struct layout {
    struct range_index pieces; /* each item is a block's number */
    struct block *blocks;      /* by number, dead ones too */
    uint32_t block_count;
    uint32_t block_capacity;
    uint32_t dead;
    /* Most edits follow a look at the same address, and take over its cursor. */
    uint64_t sought;
    struct range_cursor cursor;
    bool found;
};

void layout_init(struct layout *layout, struct pool *pool);
void layout_destroy(struct layout *layout);

/* Copies into an empty layout. This and the two below fail only when memory is short. */
bool layout_copy(struct layout *copy, const struct layout *original);

/*
 * A new block over a free range, or NO_BLOCK. It takes the number of the block that died last, if
 * any, and over the caller's reference to `anchor`.
 */
uint32_t layout_add(struct layout *layout, vmsim_range_t range, uint32_t anchor);

/* Unmaps a range that lies within one piece. */
bool layout_cut(struct layout *layout, vmsim_range_t range);

void layout_release(struct layout *layout, uint32_t block);

/* The lowest piece that meets `range`, cut to it. */
bool layout_first_piece(struct layout *layout, vmsim_range_t range, struct piece *piece);

/* Whether every page of the range is mapped. */
bool layout_covers(struct layout *layout, vmsim_range_t range);

/* A live block that the range meets, counting the holes that were cut in it. Or NO_BLOCK. */
uint32_t layout_block_near(struct layout *layout, vmsim_range_t range);

static inline struct extent piece_extent(const struct layout *layout, struct piece piece)
{
    return (struct extent){piece.range.start - layout->blocks[piece.block].recorded.start,
                           range_size(piece.range), piece.block};
}

#endif
