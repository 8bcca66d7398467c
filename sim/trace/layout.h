/*
 * One address space as it was recorded: which block each mapped address belongs to. The mapped
 * parts of a block are its pieces. This is what turns recorded addresses into blocks and offsets.
 */
#ifndef SIM_TRACE_LAYOUT_H
#define SIM_TRACE_LAYOUT_H

#include "sim/trace/event.h"
#include "vmar/index/range_index.h"

struct block {
    vmsim_range_t recorded; /* offsets count from its start */
    union {
        struct block *anchor; /* the block that it was fixed to, or null. Holds a reference */
        struct block *next_dead;
    };
    uint32_t id;
    uint32_t references; /* its pieces, blocks fixed to it, and queued calls that will trim it */
};

struct piece {
    vmsim_range_t range;
    struct block *block;
};

struct layout {
    struct range_index pieces;
    struct block **blocks; /* by id, dead ones too */
    uint32_t block_count;
    uint32_t block_capacity;
    struct block *dead;
};

void layout_init(struct layout *layout, struct pool *pool);
void layout_destroy(struct layout *layout);

/* Copies into an empty layout. This and the two below fail only when memory is short. */
bool layout_copy(struct layout *copy, const struct layout *original);

/* A new block over a free range. It takes the id of the block that died last, if any, and over the
 * caller's reference to `anchor`. */
struct block *layout_add(struct layout *layout, vmsim_range_t range, struct block *anchor);

/* Unmaps a range that lies within one piece. */
bool layout_cut(struct layout *layout, vmsim_range_t range);

void layout_release(struct layout *layout, struct block *block);

/* The lowest piece that meets `range`, cut to it. */
bool layout_first_piece(const struct layout *layout, vmsim_range_t range, struct piece *piece);

/* Whether every page of the range is mapped. */
bool layout_covers(const struct layout *layout, vmsim_range_t range);

/* A live block that the range meets, counting the holes that were cut in it. Null if none. */
struct block *layout_block_near(const struct layout *layout, vmsim_range_t range);

static inline struct extent piece_extent(struct piece piece)
{
    return (struct extent){piece.range.start - piece.block->recorded.start, range_size(piece.range),
                           piece.block->id};
}

#endif
