/* What the files of the range index share, and nobody else needs. */
#ifndef BASE_RANGE_RANGE_NODE_H
#define BASE_RANGE_RANGE_NODE_H

#include "base/range/range_index.h"

/* How many alignments a branch keeps notes for. */
enum { RANGE_NOTE_WAYS = 4 };

struct range_branch {
    struct range_node node;
    _Alignas(64) uint64_t gap[RANGE_FANOUT]; /* the largest gap inside each child */
    /*
     * The larger of `gap` and the gap after the child. It is redundant, but lets a search or a
     * summary read one array instead of three.
     */
    uint64_t reach[RANGE_FANOUT];
    /*
     * A note is an upper bound on the bytes that any gap inside a child offers from an aligned
     * address on. Each way, as in a set-associative cache, holds the notes for one alignment.
     */
    _Alignas(64) uint64_t note[RANGE_NOTE_WAYS][RANGE_FANOUT];
    uint32_t noted[RANGE_NOTE_WAYS]; /* one bit for each slot whose note is valid */
    uint64_t note_align[RANGE_NOTE_WAYS];
    uint32_t next_way;
};

/* The operations that are compiled once for each instruction set. None takes an empty index. */
struct range_search {
    /* lowest_fit and highest_fit try only the gaps between ranges, not the two outermost ones. */
    bool (*lowest_fit)(struct range_index *index, const vmsim_query_t *query, vmsim_fit_t *fit);
    bool (*highest_fit)(struct range_index *index, const vmsim_query_t *query, vmsim_fit_t *fit);
    /* The largest gap in or between the slots from `first` to `last`. */
    uint64_t (*widest)(struct range_node *node, uint32_t level, uint32_t first, uint32_t last);
    /* Updates the summaries above the node at `level`, and stops at the first that is unchanged. */
    void (*refresh_path)(const struct range_index *index, const struct range_cursor *cursor,
                         uint32_t level);
    /* These make the common edits, which need no split or merge, and update the summaries above. */
    void (*insert_in_leaf)(const struct range_index *index, const struct range_cursor *cursor,
                           vmsim_range_t range, void *item);
    void (*remove_from_leaf)(const struct range_index *index, const struct range_cursor *cursor);
};

extern const struct range_search range_search_portable;
extern const struct range_search range_search_avx2;
extern const struct range_search range_search_avx512;
extern const struct range_search range_search_neon;

static inline struct range_branch *as_branch(struct range_node *node)
{
    return CONTAINER_OF(node, struct range_branch, node);
}

/* A mask of the slots below `count`. */
static inline uint32_t slots_below(uint32_t count)
{
    return (uint32_t)(bit_u64(count) - 1);
}

static inline vmsim_range_t gap_after(const struct range_node *node, uint32_t slot)
{
    return (vmsim_range_t){node->end[slot], node->start[slot + 1]};
}

/* This is 0 for the last slot, since the gap after that one belongs to a node above. */
static inline uint64_t size_of_gap_after(const struct range_node *node, uint32_t slot)
{
    return slot + 1 < node->count ? range_size(gap_after(node, slot)) : 0;
}

/* What `reach` must hold for this slot. */
static inline uint64_t reach_of(const struct range_branch *branch, uint32_t slot)
{
    return max_u64(branch->gap[slot], size_of_gap_after(&branch->node, slot));
}

/* Call this when a slot of a branch has changed, which may change the gap before it too. */
static inline void update_reach(struct range_branch *branch, uint32_t slot)
{
    const uint32_t before = slot - (slot > 0);
    branch->reach[before] = reach_of(branch, before);
    branch->reach[slot] = reach_of(branch, slot);
}

/*
 * Each read of a node depends on the one before, so its cache misses would come one after another.
 * Prefetching its arrays lets them overlap.
 */
PREFETCHER void prefetch_slots(const void *words)
{
#pragma GCC unroll 4
    for (size_t at = 0; at < RANGE_FANOUT * sizeof(uint64_t); at += 64) {
        __builtin_prefetch((const char *)words + at);
    }
}

PREFETCHER void prefetch_node(const struct range_node *node)
{
    prefetch_slots(node->end);
    __builtin_prefetch(&node->count);
    prefetch_slots(node->start);
    prefetch_slots(node->item);
}

/* Returns how many bytes of the gap lie at or above its first aligned address. */
static inline uint64_t aligned_room(vmsim_range_t gap, uint64_t align)
{
    return gap.end - min_u64(align_up(gap.start, align), gap.end);
}

enum range_direction { RANGE_UPWARDS, RANGE_DOWNWARDS };

/*
 * Finds the lowest address in one gap that satisfies the query, or the highest when searching
 * downwards. The query's limits must be at most RANGE_LIMIT.
 */
static inline bool fit_in_gap(vmsim_range_t gap, const vmsim_query_t *query,
                              enum range_direction direction, vmsim_fit_t *fit)
{
    const uint64_t low = align_up(max_u64(gap.start, query->low), query->align);
    const uint64_t high = min_u64(gap.end, query->high);
    if (low >= high || high - low < query->size) {
        return false;
    }
    fit->address = direction == RANGE_UPWARDS ? low : align_down(high - query->size, query->align);
    fit->gap = gap;
    return true;
}

#endif
