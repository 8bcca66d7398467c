#include "trace/events/recorded_map.h"

enum { FIRST_CAPACITY = 64 };

/* Above any address that is sought. */
#define NOTHING_SOUGHT UINT64_MAX

void layout_init(struct layout *layout, struct pool *pool)
{
    *layout = (struct layout){.dead = NO_BLOCK, .sought = NOTHING_SOUGHT};
    range_index_init(&layout->pieces, pool, RANGE_LOOK_UP_ONLY);
}

void layout_destroy(struct layout *layout)
{
    range_index_clear(&layout->pieces);
    pool_free(layout->pieces.pool, layout->blocks, layout->block_capacity * sizeof(struct block));
}

static uint32_t block_in(const void *item)
{
    return (uint32_t)(uintptr_t)item;
}

static bool seek(struct layout *layout, uint64_t address)
{
    if (layout->sought != address) {
        layout->sought = address;
        layout->found = range_index_seek(&layout->pieces, address, &layout->cursor);
    }
    return layout->found;
}

static struct range_cursor *cursor_for_edit(struct layout *layout, uint64_t address)
{
    seek(layout, address);
    layout->sought = NOTHING_SOUGHT;
    return &layout->cursor;
}

static bool grow_blocks(struct layout *layout, uint64_t capacity)
{
    struct block *blocks = capacity < NO_BLOCK ? pool_grow(layout->pieces.pool, layout->blocks,
                                                           layout->block_capacity * sizeof *blocks,
                                                           capacity * sizeof *blocks)
                                               : NULL;
    if (blocks) {
        layout->blocks = blocks;
        layout->block_capacity = (uint32_t)capacity;
    }
    return blocks != NULL;
}

static uint32_t unused_block(struct layout *layout)
{
    const uint32_t dead = layout->dead;
    if (dead != NO_BLOCK) {
        layout->dead = layout->blocks[dead].next_dead;
        return dead;
    }
    const bool has_room =
        layout->block_count < layout->block_capacity ||
        grow_blocks(layout, max_u64(FIRST_CAPACITY, UINT64_C(2) * layout->block_count));
    return has_room ? layout->block_count++ : NO_BLOCK;
}

void layout_release(struct layout *layout, uint32_t block)
{
    while (block != NO_BLOCK && --layout->blocks[block].references == 0) {
        const uint32_t anchor = layout->blocks[block].anchor;
        layout->blocks[block].next_dead = layout->dead;
        layout->dead = block;
        block = anchor;
    }
}

/* The references are counted afresh, because those of queued calls stay with the original. */
bool layout_copy(struct layout *copy, const struct layout *original)
{
    if (original->block_count > 0 && !grow_blocks(copy, original->block_capacity)) {
        return false;
    }
    copy->block_count = original->block_count;
    for (uint32_t block = 0; block < copy->block_count; block++) {
        const struct block *source = &original->blocks[block];
        const uint32_t anchor = source->references > 0 ? source->anchor : NO_BLOCK;
        copy->blocks[block].recorded = source->recorded;
        copy->blocks[block].anchor = anchor;
        copy->blocks[block].references++;
        if (anchor != NO_BLOCK) {
            copy->blocks[anchor].references++;
        }
    }
    struct range_cursor cursor;
    for (bool more = range_index_seek(&original->pieces, 0, &cursor); more;
         more = range_index_next(&original->pieces, &cursor)) {
        if (!range_index_add(&copy->pieces, range_at(&cursor), item_at(&cursor))) {
            return false;
        }
        copy->blocks[block_in(item_at(&cursor))].references++;
    }
    for (uint32_t block = 0; block < copy->block_count; block++) {
        layout_release(copy, block);
    }
    return true;
}

uint32_t layout_add(struct layout *layout, vmsim_range_t range, uint32_t anchor)
{
    const uint32_t block =
        range_index_reserve(&layout->pieces, 1) ? unused_block(layout) : NO_BLOCK;
    if (block == NO_BLOCK) {
        return NO_BLOCK;
    }
    range_index_insert(&layout->pieces, cursor_for_edit(layout, range.start), range,
                       (void *)(uintptr_t)block);
    layout->blocks[block] = (struct block){.recorded = range, .anchor = anchor, .references = 1};
    /* A block keeps only the first of a line of anchors alive. */
    const uint32_t first = anchor != NO_BLOCK ? layout->blocks[anchor].anchor : NO_BLOCK;
    if (first != NO_BLOCK) {
        layout->blocks[block].anchor = first;
        layout->blocks[first].references++;
        layout_release(layout, anchor);
    }
    return block;
}

bool layout_cut(struct layout *layout, vmsim_range_t range)
{
    struct range_cursor *cursor = cursor_for_edit(layout, range.start);
    const uint32_t block = block_in(item_at(cursor));
    const vmsim_range_t whole = range_at(cursor);
    if (!range_index_cut(&layout->pieces, cursor, range)) {
        return false;
    }
    layout->blocks[block].references +=
        (whole.start < range.start ? 1u : 0u) + (range.end < whole.end ? 1u : 0u);
    layout_release(layout, block);
    return true;
}

bool layout_first_piece(struct layout *layout, vmsim_range_t range, struct piece *piece)
{
    const struct range_cursor *cursor = &layout->cursor;
    if (range_is_empty(range) || !seek(layout, range.start) ||
        range_at(cursor).start >= range.end) {
        return false;
    }
    *piece = (struct piece){range_intersect(range_at(cursor), range), block_in(item_at(cursor))};
    return true;
}

bool layout_covers(struct layout *layout, vmsim_range_t range)
{
    struct piece piece;
    while (layout_first_piece(layout, range, &piece) && piece.range.start == range.start) {
        range.start = piece.range.end;
    }
    return range_is_empty(range);
}

static uint32_t block_reaching(const struct layout *layout, uint32_t block, vmsim_range_t range)
{
    const uint32_t anchor = layout->blocks[block].anchor;
    if (anchor != NO_BLOCK && ranges_overlap(layout->blocks[anchor].recorded, range)) {
        return anchor;
    }
    return ranges_overlap(layout->blocks[block].recorded, range) ? block : NO_BLOCK;
}

uint32_t layout_block_near(struct layout *layout, vmsim_range_t range)
{
    const uint32_t found = seek(layout, range.start)
                               ? block_reaching(layout, block_in(item_at(&layout->cursor)), range)
                               : NO_BLOCK;
    vmsim_range_t piece;
    void *below;
    return found == NO_BLOCK &&
                   range_index_peek_back(&layout->pieces, &layout->cursor, &piece, &below)
               ? block_reaching(layout, block_in(below), range)
               : found;
}
