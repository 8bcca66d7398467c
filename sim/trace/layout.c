#include "sim/trace/layout.h"

enum { FIRST_CAPACITY = 64 };

void layout_init(struct layout *layout, struct pool *pool)
{
    *layout = (struct layout){0};
    range_index_init(&layout->pieces, pool, RANGE_LOOK_UP_ONLY);
}

void layout_destroy(struct layout *layout)
{
    struct pool *pool = layout->pieces.pool;
    range_index_clear(&layout->pieces);
    for (uint32_t id = 0; id < layout->block_count; id++) {
        pool_free(pool, layout->blocks[id], sizeof(struct block));
    }
    pool_free(pool, layout->blocks, layout->block_capacity * sizeof(struct block *));
}

/* A block with the next unused id. */
static struct block *append_block(struct layout *layout)
{
    struct pool *pool = layout->pieces.pool;
    if (layout->block_count == layout->block_capacity) {
        const uint32_t capacity = layout->blocks ? layout->block_capacity * 2 : FIRST_CAPACITY;
        struct block **blocks =
            capacity == 0
                ? NULL
                : pool_grow(pool, layout->blocks, layout->block_capacity * sizeof(struct block *),
                            capacity * sizeof(struct block *));
        if (!blocks) {
            return NULL;
        }
        layout->blocks = blocks;
        layout->block_capacity = capacity;
    }
    struct block *block = pool_alloc(pool, sizeof *block);
    if (block) {
        block->id = layout->block_count++;
        layout->blocks[block->id] = block;
    }
    return block;
}

void layout_release(struct layout *layout, struct block *block)
{
    while (block && --block->references == 0) {
        struct block *anchor = block->anchor;
        block->next_dead = layout->dead;
        layout->dead = block;
        block = anchor;
    }
}

bool layout_copy(struct layout *copy, const struct layout *original)
{
    for (uint32_t id = 0; id < original->block_count; id++) {
        struct block *block = append_block(copy);
        if (!block) {
            return false;
        }
        block->recorded = original->blocks[id]->recorded;
        block->references = 1;
    }
    for (uint32_t id = 0; id < original->block_count; id++) {
        const struct block *source = original->blocks[id];
        if (source->references > 0 && source->anchor) {
            copy->blocks[id]->anchor = copy->blocks[source->anchor->id];
            copy->blocks[id]->anchor->references++;
        }
    }
    struct range_cursor cursor;
    for (bool more = range_index_seek(&original->pieces, 0, &cursor); more;
         more = range_index_next(&original->pieces, &cursor)) {
        const struct block *source = item_at(&cursor);
        if (!range_index_add(&copy->pieces, range_at(&cursor), copy->blocks[source->id])) {
            return false;
        }
        copy->blocks[source->id]->references++;
    }
    for (uint32_t id = 0; id < copy->block_count; id++) {
        layout_release(copy, copy->blocks[id]);
    }
    return true;
}

struct block *layout_add(struct layout *layout, vmsim_range_t range, struct block *anchor)
{
    struct block *block = layout->dead ? layout->dead : append_block(layout);
    if (!block || !range_index_add(&layout->pieces, range, block)) {
        return NULL;
    }
    layout->dead = layout->dead ? block->next_dead : NULL;
    block->recorded = range;
    block->references = 1;
    /* A block keeps only the first of a line of anchors alive. */
    block->anchor = anchor && anchor->anchor ? anchor->anchor : anchor;
    if (block->anchor != anchor) {
        block->anchor->references++;
        layout_release(layout, anchor);
    }
    return block;
}

bool layout_cut(struct layout *layout, vmsim_range_t range)
{
    struct range_cursor cursor;
    range_index_seek(&layout->pieces, range.start, &cursor);
    struct block *block = item_at(&cursor);
    const vmsim_range_t whole = range_at(&cursor);
    if (!range_index_cut(&layout->pieces, &cursor, range)) {
        return false;
    }
    block->references += (whole.start < range.start ? 1u : 0u) + (range.end < whole.end ? 1u : 0u);
    layout_release(layout, block);
    return true;
}

bool layout_first_piece(const struct layout *layout, vmsim_range_t range, struct piece *piece)
{
    struct range_cursor cursor;
    if (range_is_empty(range) || !range_index_seek(&layout->pieces, range.start, &cursor) ||
        range_at(&cursor).start >= range.end) {
        return false;
    }
    *piece = (struct piece){range_intersect(range_at(&cursor), range), item_at(&cursor)};
    return true;
}

bool layout_covers(const struct layout *layout, vmsim_range_t range)
{
    struct piece piece;
    while (layout_first_piece(layout, range, &piece) && piece.range.start == range.start) {
        range.start = piece.range.end;
    }
    return range_is_empty(range);
}

static struct block *block_reaching(struct block *block, vmsim_range_t range)
{
    if (block->anchor && ranges_overlap(block->anchor->recorded, range)) {
        return block->anchor;
    }
    return ranges_overlap(block->recorded, range) ? block : NULL;
}

struct block *layout_block_near(const struct layout *layout, vmsim_range_t range)
{
    struct range_cursor cursor;
    struct block *found = range_index_seek(&layout->pieces, range.start, &cursor)
                              ? block_reaching(item_at(&cursor), range)
                              : NULL;
    vmsim_range_t piece;
    void *below;
    return !found && range_index_peek_back(&layout->pieces, &cursor, &piece, &below)
               ? block_reaching(below, range)
               : found;
}
