/*
 * The range index: disjoint half-open ranges in address order, each with an item.
 *
 * It is a B+tree with 32 slots to a node, kept as separate arrays so that a few vector compares
 * test all of a node's gaps. A branch slot describes its child by the child's first start, last
 * end and largest inner gap. The gap between two neighbouring slots is therefore the difference
 * of two adjacent numbers at any level, every gap belongs to exactly one node, and a change only
 * ever touches the path from one leaf to the root, and their siblings.
 *
 * The largest gap says nothing about alignment: a million gaps may be large enough and all
 * misaligned. So when an aligned search leaves a child empty-handed, the branch notes how much that
 * child can offer at that alignment, and later searches skip it until it changes. Indexes that are
 * never asked for alignment pay nothing for this.
 *
 * Addresses stay at or below RANGE_LIMIT, because AVX2 compares signed numbers only.
 */
#ifndef BASE_RANGE_RANGE_INDEX_H
#define BASE_RANGE_RANGE_INDEX_H

#include "base/arith.h"
#include "base/pool.h"

#include <vmsim/policy.h>

#define RANGE_LIMIT ((uint64_t)INT64_MAX)

/* Nodes are at least RANGE_MIN_FILL full, so no host could hold a taller tree. */
enum { RANGE_FANOUT = 32, RANGE_MIN_FILL = 10, RANGE_MAX_HEIGHT = 12 };

struct range_node {
    /* Unused slots end at RANGE_LIMIT, so a search by address need not know the count. */
    _Alignas(64) uint64_t end[RANGE_FANOUT];
    void *item[RANGE_FANOUT];         /* in a branch, the children */
    uint64_t start[RANGE_FANOUT + 1]; /* the extra word lets a vector load begin at slot 1 */
    uint32_t count;
};

/* A path to one range, or to just past the last. Insertion and removal make cursors stale. */
struct range_cursor {
    struct range_node *node[RANGE_MAX_HEIGHT]; /* from the leaf up */
    uint32_t slot[RANGE_MAX_HEIGHT];
};

struct range_search;

struct range_index {
    struct pool *pool;
    const struct range_search *search;
    struct range_node *root;
    uint64_t count;
    uint64_t grain;
    uint64_t nodes_visited; /* by searches for a fit */
    uint32_t height;        /* 0 when empty, 1 when the root is a leaf */
    bool has_notes;         /* an aligned search has been made, so edits must drop stale notes */
    /*
     * The gap that the latest search found, and the path to it. A placement next seeks to that gap,
     * and so saves a second descent. Any edit empties `found_gap`.
     */
    vmsim_range_t found_gap;
    struct range_cursor found_path;
};

enum range_isa { RANGE_PORTABLE, RANGE_AVX2, RANGE_AVX512, RANGE_NEON };

/* The search code for an instruction set, or null if this CPU or build lacks it. */
const struct range_search *range_search_for(enum range_isa isa);

/* Give this as the grain of an index that is never searched for gaps, so that it tracks none. */
enum { RANGE_LOOK_UP_ONLY = 0 };

/* Uses the widest search that the CPU has. Every start and end will be a multiple of `grain`. */
void range_index_init(struct range_index *index, struct pool *pool, uint64_t grain);

/* Removes all ranges. It does not free their items, which belong to the caller. */
void range_index_clear(struct range_index *index);

/* The item whose range holds `address`, or null. */
void *range_index_find(const struct range_index *index, uint64_t address);

/* Moves to the first range that ends above `address`. False if that is past the last. */
bool range_index_seek(const struct range_index *index, uint64_t address,
                      struct range_cursor *cursor);

/* Moves to the next range. Returns false if that takes the cursor past the last one. */
bool range_index_next(const struct range_index *index, struct range_cursor *cursor);

/* Moves to the previous range. Returns false, without moving, if there is none. */
bool range_index_prev(const struct range_index *index, struct range_cursor *cursor);

/* The range before the cursor and its item, without moving. False if there is none. */
bool range_index_peek_back(const struct range_index *index, const struct range_cursor *cursor,
                           vmsim_range_t *range, void **item);

static inline vmsim_range_t range_at(const struct range_cursor *cursor)
{
    const struct range_node *leaf = cursor->node[0];
    return (vmsim_range_t){leaf->start[cursor->slot[0]], leaf->end[cursor->slot[0]]};
}

static inline void *item_at(const struct range_cursor *cursor)
{
    return cursor->node[0]->item[cursor->slot[0]];
}

static inline void set_item_at(const struct range_cursor *cursor, void *item)
{
    cursor->node[0]->item[cursor->slot[0]] = item;
}

/* gcc sees no effect in a function that only prefetches, and drops any call that is not inlined. */
#define PREFETCHER static inline __attribute__((always_inline))

/*
 * Starts to load the item of the range at the cursor, and those of its neighbours in the same leaf.
 * In a large index each is a cache miss, and this lets them overlap.
 */
PREFETCHER void prefetch_items_around(const struct range_cursor *cursor)
{
    const struct range_node *leaf = cursor->node[0];
    const uint32_t slot = cursor->slot[0];
    __builtin_prefetch(leaf->item[slot]);
    __builtin_prefetch(leaf->item[slot - (slot > 0)]);
    __builtin_prefetch(leaf->item[slot + (slot + 1 < leaf->count)]);
}

/* Returns the range from the first start to the last end, which is empty if the index is. */
static inline vmsim_range_t range_index_extent(const struct range_index *index)
{
    const struct range_node *root = index->root;
    return root ? (vmsim_range_t){root->start[0], root->end[root->count - 1]}
                : (vmsim_range_t){0, 0};
}

/*
 * Sets nodes aside so that the next `inserts` insertions cannot fail. They may go into any index
 * that shares this one's pool and is no taller.
 */
bool range_index_reserve(struct range_index *index, uint32_t inserts);

/*
 * Inserts a range just before the cursor, which must be where a seek to the range's start would put
 * it. The range must be free and not empty, and range_index_reserve must have come first.
 */
void range_index_insert(struct range_index *index, struct range_cursor *cursor, vmsim_range_t range,
                        void *item);

/* Removes the range at the cursor. It needs no memory, and so cannot fail. */
void range_index_remove(struct range_index *index, struct range_cursor *cursor);

/*
 * Changes the range at the cursor, which must not come to overlap another. The cursor stays valid.
 */
void range_index_resize(struct range_index *index, struct range_cursor *cursor,
                        vmsim_range_t range);

/*
 * Frees part or all of the range at the cursor. If that leaves two ranges, both have its item.
 * False if memory is short.
 */
bool range_index_cut(struct range_index *index, struct range_cursor *cursor, vmsim_range_t cut);

/* Reserves, seeks and inserts in one call. The range must be free. False if memory is short. */
bool range_index_add(struct range_index *index, vmsim_range_t range, void *item);

/* An index can serve as a table, in which a key is a range of one. range_index_find looks it up. */
static inline bool range_index_add_key(struct range_index *index, uint64_t key, void *item)
{
    return range_index_add(index, (vmsim_range_t){key, key + 1}, item);
}

/* Removes the key and returns its item, or returns null if the key is absent. */
static inline void *range_index_take_key(struct range_index *index, uint64_t key)
{
    struct range_cursor cursor;
    if (!range_index_seek(index, key, &cursor) || range_at(&cursor).start != key) {
        return NULL;
    }
    void *item = item_at(&cursor);
    range_index_remove(index, &cursor);
    return item;
}

/*
 * The lowest or highest free address that satisfies the query. Any size and limits are allowed;
 * the alignment is a power of two. Outermost gaps reach to 0 and RANGE_LIMIT.
 */
bool range_index_lowest_fit(struct range_index *index, const vmsim_query_t *query,
                            vmsim_fit_t *fit);
bool range_index_highest_fit(struct range_index *index, const vmsim_query_t *query,
                             vmsim_fit_t *fit);

/* Returns the size of the largest gap, counting only the part of each that is within `bounds`. */
uint64_t range_index_largest_gap(const struct range_index *index, vmsim_range_t bounds);

/* Null if order, fill, summaries and notes are all right; otherwise what is wrong. */
const char *range_index_check(const struct range_index *index);

#endif
