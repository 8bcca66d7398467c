/* Reading the range index: look-ups, cursors and searches for room. */
#include "base/range/range_node.h"
#include "base/slow_assert.h"

#include <assert.h>

const struct range_search *range_search_for(enum range_isa isa)
{
#ifdef HAVE_X86_VECTORS
    if (isa == RANGE_AVX512 && __builtin_cpu_supports("avx512f")) {
        return &range_search_avx512;
    }
    if (isa == RANGE_AVX2 && __builtin_cpu_supports("avx2")) {
        return &range_search_avx2;
    }
#endif
#ifdef __aarch64__
    if (isa == RANGE_NEON) {
        return &range_search_neon;
    }
#endif
    return isa == RANGE_PORTABLE ? &range_search_portable : NULL;
}

void range_index_init(struct range_index *index, struct pool *pool, uint64_t grain)
{
    assert(grain == RANGE_LOOK_UP_ONLY || is_power_of_two(grain));
    static const enum range_isa widest_first[] = {RANGE_AVX512, RANGE_AVX2, RANGE_NEON,
                                                  RANGE_PORTABLE};
    *index = (struct range_index){.pool = pool, .grain = grain};
    for (size_t i = 0; i < COUNT_OF(widest_first) && !index->search; i++) {
        index->search = range_search_for(widest_first[i]);
    }
}

/*
 * The first slot that ends above `address`, which the node must have. It picks a quarter of the
 * node, a quarter of that, and one of the two slots left. No step branches, and the loads of each
 * step overlap.
 */
static inline uint32_t first_ending_above(const struct range_node *node, uint64_t address)
{
    const uint64_t *end = node->end;
    size_t slot = 8 * ((size_t)(end[7] <= address) + (end[15] <= address) + (end[23] <= address));
    end += slot;
    slot += 2 * ((size_t)(end[1] <= address) + (end[3] <= address) + (end[5] <= address));
    return (uint32_t)(slot + (node->end[slot] <= address));
}

/*
 * In an index with more ranges than about this, a leaf is unlikely to be in a core's cache. In a
 * smaller one, a prefetch only slows a look-up.
 */
enum { RANGES_IN_CACHE = 1 << 14 };

void *range_index_find(const struct range_index *index, uint64_t address)
{
    if (address >= range_index_extent(index).end) {
        return NULL;
    }
    const struct range_node *node = index->root;
    for (uint32_t level = index->height - 1; level > 0; level--) {
        node = node->item[first_ending_above(node, address)];
    }
    if (index->count > RANGES_IN_CACHE) {
        prefetch_node(node);
    }
    const uint32_t slot = first_ending_above(node, address);
    return node->start[slot] <= address ? node->item[slot] : NULL;
}

/* Starts to load what an edit of the leaf will change in its parent. */
PREFETCHER void prefetch_summary(const struct range_cursor *cursor)
{
    const struct range_branch *parent = as_branch(cursor->node[1]);
    __builtin_prefetch(parent->gap + cursor->slot[1]);
    prefetch_slots(parent->reach);
    __builtin_prefetch(&parent->node.count);
    __builtin_prefetch(parent->node.start + cursor->slot[1]);
}

/* Moves to the first range that ends above `address`, which the index must have. */
static void descend(const struct range_index *index, uint64_t address, struct range_cursor *cursor)
{
    struct range_node *node = index->root;
    for (uint32_t level = index->height - 1; level > 0; level--) {
        const uint32_t slot = first_ending_above(node, address);
        cursor->node[level] = node;
        cursor->slot[level] = slot;
        node = node->item[slot];
        /* The branches just above the leaves are too many to stay in a core's cache. */
        if (level == 2) {
            prefetch_slots(node->end);
            prefetch_slots(node->item);
        }
    }
    if (index->height > 2) {
        prefetch_node(node);
        prefetch_summary(cursor);
    }
    cursor->node[0] = node;
    cursor->slot[0] = first_ending_above(node, address);
}

bool range_index_seek(const struct range_index *index, uint64_t address,
                      struct range_cursor *cursor)
{
    if (address >= index->found_gap.start && address < index->found_gap.end) {
        for (uint32_t level = 0; level < index->height; level++) {
            cursor->node[level] = index->found_path.node[level];
            cursor->slot[level] = index->found_path.slot[level];
        }
        return true;
    }
    if (!index->root) {
        return false;
    }
    const uint64_t last_byte = range_index_extent(index).end - 1;
    descend(index, min_u64(address, last_byte), cursor);
    cursor->slot[0] += address > last_byte;
    return address <= last_byte;
}

bool range_index_next(const struct range_index *index, struct range_cursor *cursor)
{
    uint32_t level = 0;
    while (level < index->height && cursor->slot[level] + 1 >= cursor->node[level]->count) {
        level++;
    }
    if (level == index->height) {
        cursor->slot[0] = cursor->node[0]->count;
        return false;
    }
    cursor->slot[level]++;
    for (; level > 0; level--) {
        cursor->node[level - 1] = cursor->node[level]->item[cursor->slot[level]];
        cursor->slot[level - 1] = 0;
    }
    return true;
}

/* The lowest level at which the path has a slot to its left, or the height. */
static uint32_t level_with_earlier_slot(const struct range_index *index,
                                        const struct range_cursor *cursor)
{
    uint32_t level = 0;
    while (level < index->height && cursor->slot[level] == 0) {
        level++;
    }
    return level;
}

bool range_index_prev(const struct range_index *index, struct range_cursor *cursor)
{
    uint32_t level = level_with_earlier_slot(index, cursor);
    if (level == index->height) {
        return false;
    }
    cursor->slot[level]--;
    for (; level > 0; level--) {
        cursor->node[level - 1] = cursor->node[level]->item[cursor->slot[level]];
        cursor->slot[level - 1] = cursor->node[level - 1]->count - 1;
    }
    return true;
}

bool range_index_peek_back(const struct range_index *index, const struct range_cursor *cursor,
                           vmsim_range_t *range, void **item)
{
    uint32_t level = level_with_earlier_slot(index, cursor);
    if (level == index->height) {
        return false;
    }
    const struct range_node *node = cursor->node[level];
    uint32_t slot = cursor->slot[level] - 1;
    for (; level > 0; level--) {
        node = node->item[slot];
        slot = node->count - 1;
    }
    *range = (vmsim_range_t){node->start[slot], node->end[slot]};
    *item = node->item[slot];
    return true;
}

static bool find_fit(struct range_index *index, const vmsim_query_t *asked,
                     enum range_direction direction, vmsim_fit_t *fit)
{
    slow_assert(index->grain != RANGE_LOOK_UP_ONLY && is_power_of_two(asked->align));
    const vmsim_query_t query = {asked->size, asked->align, asked->low,
                                 min_u64(asked->high, RANGE_LIMIT)};
    if (query.size == 0 || query.low >= query.high || query.size > query.high - query.low) {
        return false;
    }
    const vmsim_range_t extent = range_index_extent(index);
    const vmsim_range_t below = {0, extent.start};
    const vmsim_range_t above = {extent.end, RANGE_LIMIT};
    const bool upwards = direction == RANGE_UPWARDS;
    if (fit_in_gap(upwards ? below : above, &query, direction, fit)) {
        return true;
    }
    if (index->root) {
        index->has_notes |= query.align > index->grain;
        if ((upwards ? index->search->lowest_fit : index->search->highest_fit)(index, &query,
                                                                               fit)) {
            return true;
        }
    }
    return fit_in_gap(upwards ? above : below, &query, direction, fit);
}

bool range_index_lowest_fit(struct range_index *index, const vmsim_query_t *query, vmsim_fit_t *fit)
{
    return find_fit(index, query, RANGE_UPWARDS, fit);
}

bool range_index_highest_fit(struct range_index *index, const vmsim_query_t *query,
                             vmsim_fit_t *fit)
{
    return find_fit(index, query, RANGE_DOWNWARDS, fit);
}

static uint64_t bytes_within(vmsim_range_t gap, vmsim_range_t bounds)
{
    return range_size(range_intersect(gap, bounds));
}

/* Only a child that straddles a bound is entered, so at most two paths are followed down. */
static uint64_t largest_under(const struct range_index *index, struct range_node *node,
                              uint32_t level, vmsim_range_t bounds)
{
    uint64_t largest = 0;
    uint32_t first = 0;
    uint32_t end = node->count;
    while (first < end) {
        uint32_t outside;
        if (node->start[first] < bounds.start) {
            outside = first++;
        } else if (node->end[end - 1] > bounds.end) {
            outside = --end;
        } else {
            return max_u64(largest, index->search->widest(node, level, first, end - 1));
        }
        if (first < end) {
            const uint32_t inner_gap = outside < first ? outside : outside - 1;
            largest = max_u64(largest, bytes_within(gap_after(node, inner_gap), bounds));
        }
        const vmsim_range_t child = {node->start[outside], node->end[outside]};
        if (level > 0 && ranges_overlap(child, bounds)) {
            largest =
                max_u64(largest, largest_under(index, node->item[outside], level - 1, bounds));
        }
    }
    return largest;
}

uint64_t range_index_largest_gap(const struct range_index *index, vmsim_range_t bounds)
{
    slow_assert(index->grain != RANGE_LOOK_UP_ONLY);
    const vmsim_range_t extent = range_index_extent(index);
    const uint64_t outer = max_u64(bytes_within((vmsim_range_t){0, extent.start}, bounds),
                                   bytes_within((vmsim_range_t){extent.end, RANGE_LIMIT}, bounds));
    if (outer >= range_size(extent)) {
        return outer;
    }
    return max_u64(outer, largest_under(index, index->root, index->height - 1, bounds));
}
