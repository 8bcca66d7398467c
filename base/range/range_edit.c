/* Changing the range index: insertion, removal, and the splits and merges that keep it balanced. */
#include "base/range/range_node.h"
#include "base/slow_assert.h"

#include <assert.h>
#include <string.h>

/* A node that a removal leaves with fewer slots than this is refilled, to keep the tree compact. */
enum { REFILL_BELOW = RANGE_FANOUT / 2 };

/* A full leaf shares with a sibling instead of splitting, if the two have no more than this. */
enum { SPILL_LIMIT = 2 * RANGE_FANOUT - 4 };

/* The contents of one slot. Only branches use `gap`. */
struct entry {
    vmsim_range_t range;
    void *item;
    uint64_t gap;
};

static size_t node_size(uint32_t level)
{
    return level == 0 ? sizeof(struct range_node) : sizeof(struct range_branch);
}

/* Returns the entry that describes `node` in its parent. */
static struct entry summarise(const struct range_index *index, struct range_node *node,
                              uint32_t level)
{
    const uint32_t last = node->count - 1;
    return (struct entry){
        .range = {node->start[0], node->end[last]},
        .item = node,
        .gap = index->grain != RANGE_LOOK_UP_ONLY ? index->search->widest(node, level, 0, last) : 0,
    };
}

static void store(struct range_node *node, uint32_t level, uint32_t slot, struct entry entry)
{
    node->start[slot] = entry.range.start;
    node->end[slot] = entry.range.end;
    node->item[slot] = entry.item;
    if (level > 0) {
        as_branch(node)->gap[slot] = entry.gap;
        update_reach(as_branch(node), slot);
    }
}

static void forget_notes(struct range_node *node, uint32_t slots)
{
    for (uint32_t way = 0; way < RANGE_NOTE_WAYS; way++) {
        as_branch(node)->noted[way] &= ~slots;
    }
}

/* Drops the cached search result and the alignment notes that an edit here could make untrue. */
static void begin_edit(struct range_index *index, const struct range_cursor *cursor)
{
    index->found_gap = (vmsim_range_t){0, 0};
    for (uint32_t level = 1; index->has_notes && level < index->height; level++) {
        forget_notes(cursor->node[level], 1u << cursor->slot[level]);
    }
}

struct position {
    struct range_node *node;
    uint32_t slot;
};

/*
 * Moving slots drops both nodes' notes. Branches change shape too rarely to make moving them pay.
 */
static void move_slots(struct position to, struct position from, uint32_t count, uint32_t level)
{
    memmove(to.node->start + to.slot, from.node->start + from.slot, count * sizeof(uint64_t));
    memmove(to.node->end + to.slot, from.node->end + from.slot, count * sizeof(uint64_t));
    memmove(to.node->item + to.slot, from.node->item + from.slot, count * sizeof(void *));
    if (level > 0) {
        memmove(as_branch(to.node)->gap + to.slot, as_branch(from.node)->gap + from.slot,
                count * sizeof(uint64_t));
        forget_notes(to.node, UINT32_MAX);
        forget_notes(from.node, UINT32_MAX);
    }
}

/* Call this once the slots have moved. It restores what depends on their number and places. */
static void set_count(struct range_node *node, uint32_t level, uint32_t count)
{
    node->count = count;
    for (uint32_t slot = count; slot < RANGE_FANOUT; slot++) {
        node->end[slot] = RANGE_LIMIT;
    }
    for (uint32_t slot = 0; level > 0 && slot < count; slot++) {
        as_branch(node)->reach[slot] = reach_of(as_branch(node), slot);
    }
}

static void insert_slot(struct range_node *node, uint32_t level, uint32_t slot, struct entry entry)
{
    move_slots((struct position){node, slot + 1}, (struct position){node, slot}, node->count - slot,
               level);
    set_count(node, level, node->count + 1);
    store(node, level, slot, entry);
}

static void delete_slot(struct range_node *node, uint32_t level, uint32_t slot)
{
    const uint32_t count = node->count - 1;
    move_slots((struct position){node, slot}, (struct position){node, slot + 1}, count - slot,
               level);
    set_count(node, level, count);
}

/* Moves slots between two neighbours until the left one has `left_count`. */
static void redistribute(struct range_node *left, struct range_node *right, uint32_t level,
                         uint32_t left_count)
{
    const uint32_t right_count = left->count + right->count - left_count;
    const struct position right_front = {right, 0};
    if (left_count > left->count) {
        const uint32_t moved = left_count - left->count;
        move_slots((struct position){left, left->count}, right_front, moved, level);
        move_slots(right_front, (struct position){right, moved}, right_count, level);
    } else {
        const uint32_t moved = left->count - left_count;
        move_slots((struct position){right, moved}, right_front, right->count, level);
        move_slots(right_front, (struct position){left, left_count}, moved, level);
    }
    set_count(left, level, left_count);
    set_count(right, level, right_count);
}

/* Gives the parent's children at `slot` and the next one half of their slots each. */
static void even_out(const struct range_index *index, struct range_node *parent, uint32_t slot,
                     uint32_t level)
{
    struct range_node *left = parent->item[slot];
    struct range_node *right = parent->item[slot + 1];
    redistribute(left, right, level, (left->count + right->count) / 2);
    store(parent, level + 1, slot, summarise(index, left, level));
    store(parent, level + 1, slot + 1, summarise(index, right, level));
    forget_notes(parent, 3u << slot);
}

bool range_index_reserve(struct range_index *index, uint32_t inserts)
{
    /* An insertion splits at most one node on each level, and adds at most one level. */
    return pool_reserve(index->pool, node_size(0), inserts) &&
           pool_reserve(index->pool, node_size(1), (size_t)inserts * (index->height + inserts));
}

/* Address spaces mostly grow at one end. An even split would leave those nodes half empty. */
static uint32_t split_point(uint32_t slot)
{
    if (slot <= 1) {
        return RANGE_MIN_FILL;
    }
    return slot >= RANGE_FANOUT - 1 ? RANGE_FANOUT - RANGE_MIN_FILL : RANGE_FANOUT / 2;
}

/* Adds an entry to a full node, and returns the new node to its right. */
static struct range_node *split(struct range_index *index, struct position at, uint32_t level,
                                struct entry entry)
{
    struct range_node *right = pool_take(index->pool, node_size(level));
    const uint32_t kept = split_point(at.slot);
    redistribute(at.node, right, level, kept);
    if (at.slot <= kept) {
        insert_slot(at.node, level, at.slot, entry);
    } else {
        insert_slot(right, level, at.slot - kept, entry);
    }
    return right;
}

static void add_root(struct range_index *index, struct entry first)
{
    assert(index->height < RANGE_MAX_HEIGHT);
    index->root = pool_take(index->pool, node_size(index->height));
    insert_slot(index->root, index->height, 0, first);
    index->height++;
}

static void split_and_insert(struct range_index *index, const struct range_cursor *cursor,
                             struct entry entry)
{
    struct position at = {cursor->node[0], cursor->slot[0]};
    uint32_t level = 0;
    for (; at.node->count == RANGE_FANOUT; level++) {
        entry = summarise(index, split(index, at, level, entry), level);
        const struct entry left = summarise(index, at.node, level);
        if (level + 1 == index->height) {
            add_root(index, left);
            at = (struct position){index->root, 1};
        } else {
            store(cursor->node[level + 1], level + 1, cursor->slot[level + 1], left);
            at = (struct position){cursor->node[level + 1], cursor->slot[level + 1] + 1};
        }
    }
    insert_slot(at.node, level, at.slot, entry);
    index->search->refresh_path(index, cursor, level);
}

/* Moves some of a full leaf's ranges to a sibling that has room. The cursor keeps its place. */
static bool spill_to_sibling(struct range_index *index, struct range_cursor *cursor)
{
    if (index->height < 2) {
        return false;
    }
    struct range_node *parent = cursor->node[1];
    const uint32_t slot = cursor->slot[1];
    for (uint32_t left_slot = slot - (slot > 0); left_slot <= slot && left_slot + 1 < parent->count;
         left_slot++) {
        struct range_node *left = parent->item[left_slot];
        struct range_node *right = parent->item[left_slot + 1];
        const uint32_t total = left->count + right->count;
        if (total <= SPILL_LIMIT) {
            const uint32_t position = cursor->slot[0] + (left_slot < slot ? left->count : 0);
            even_out(index, parent, left_slot, 0);
            const bool goes_right = position > left->count;
            cursor->node[0] = goes_right ? right : left;
            cursor->slot[0] = position - (goes_right ? left->count : 0);
            cursor->slot[1] = left_slot + goes_right;
            return true;
        }
    }
    return false;
}

static bool is_at_range(const struct range_index *index, const struct range_cursor *cursor)
{
    return index->root && cursor->slot[0] < cursor->node[0]->count;
}

static bool respects_grain(const struct range_index *index, vmsim_range_t range)
{
    return index->grain == RANGE_LOOK_UP_ONLY || is_aligned(range.start | range.end, index->grain);
}

static bool previous_ends_by(const struct range_index *index, const struct range_cursor *cursor,
                             uint64_t address)
{
    vmsim_range_t previous;
    void *item;
    return !range_index_peek_back(index, cursor, &previous, &item) || previous.end <= address;
}

static bool next_starts_from(const struct range_index *index, const struct range_cursor *cursor,
                             uint64_t address)
{
    struct range_cursor next = *cursor;
    return !range_index_next(index, &next) || range_at(&next).start >= address;
}

void range_index_insert(struct range_index *index, struct range_cursor *cursor, vmsim_range_t range,
                        void *item)
{
    assert(range.start < range.end && range.end <= RANGE_LIMIT);
    slow_assert(respects_grain(index, range));
    slow_assert(previous_ends_by(index, cursor, range.start));
    slow_assert(!is_at_range(index, cursor) || range.end <= range_at(cursor).start);
    const struct entry entry = {range, item, 0};
    index->count++;
    if (!index->root) {
        add_root(index, entry);
        return;
    }
    begin_edit(index, cursor);
    if (cursor->node[0]->count < RANGE_FANOUT || spill_to_sibling(index, cursor)) {
        index->search->insert_in_leaf(index, cursor, range, item);
    } else {
        split_and_insert(index, cursor, entry);
    }
}

/* Refills the parent's child at `slot` from a sibling, or merges the two. */
static void rebalance(struct range_index *index, struct range_node *parent, uint32_t slot,
                      uint32_t level)
{
    const uint32_t left_slot = slot > 0 ? slot - 1 : 0;
    struct range_node *left = parent->item[left_slot];
    struct range_node *right = parent->item[left_slot + 1];
    const uint32_t total = left->count + right->count;
    if (total <= RANGE_FANOUT) {
        redistribute(left, right, level, total);
        pool_free(index->pool, right, node_size(level));
        delete_slot(parent, level + 1, left_slot + 1);
        store(parent, level + 1, left_slot, summarise(index, left, level));
    } else {
        even_out(index, parent, left_slot, level);
    }
}

static void drop_needless_root(struct range_index *index)
{
    struct range_node *root = index->root;
    if (root->count == (index->height > 1 ? 1 : 0)) {
        index->height--;
        index->root = index->height > 0 ? root->item[0] : NULL;
        pool_free(index->pool, root, node_size(index->height));
    }
}

void range_index_remove(struct range_index *index, struct range_cursor *cursor)
{
    slow_assert(is_at_range(index, cursor));
    index->count--;
    begin_edit(index, cursor);
    if (cursor->node[0]->count > REFILL_BELOW) {
        index->search->remove_from_leaf(index, cursor);
        return;
    }
    delete_slot(cursor->node[0], 0, cursor->slot[0]);
    uint32_t level = 0;
    for (; level + 1 < index->height && cursor->node[level]->count < REFILL_BELOW; level++) {
        rebalance(index, cursor->node[level + 1], cursor->slot[level + 1], level);
    }
    index->search->refresh_path(index, cursor, level);
    drop_needless_root(index);
}

void range_index_resize(struct range_index *index, struct range_cursor *cursor, vmsim_range_t range)
{
    assert(range.start < range.end && range.end <= RANGE_LIMIT);
    slow_assert(is_at_range(index, cursor) && respects_grain(index, range));
    slow_assert(previous_ends_by(index, cursor, range.start));
    slow_assert(next_starts_from(index, cursor, range.end));
    begin_edit(index, cursor);
    store(cursor->node[0], 0, cursor->slot[0], (struct entry){range, item_at(cursor), 0});
    index->search->refresh_path(index, cursor, 0);
}

bool range_index_cut(struct range_index *index, struct range_cursor *cursor, vmsim_range_t cut)
{
    slow_assert(is_at_range(index, cursor) && range_contains(range_at(cursor), cut));
    const vmsim_range_t below = {range_at(cursor).start, cut.start};
    const vmsim_range_t above = {cut.end, range_at(cursor).end};
    if (range_is_empty(below) && range_is_empty(above)) {
        range_index_remove(index, cursor);
    } else if (range_is_empty(below) || range_is_empty(above)) {
        range_index_resize(index, cursor, range_is_empty(below) ? above : below);
    } else if (range_index_reserve(index, 1)) {
        range_index_resize(index, cursor, above);
        range_index_insert(index, cursor, below, item_at(cursor));
    } else {
        return false;
    }
    return true;
}

bool range_index_add(struct range_index *index, vmsim_range_t range, void *item)
{
    struct range_cursor cursor;
    range_index_seek(index, range.start, &cursor);
    const bool has_room = index->root && cursor.node[0]->count < RANGE_FANOUT;
    if (!has_room && !range_index_reserve(index, 1)) {
        return false;
    }
    range_index_insert(index, &cursor, range, item);
    return true;
}

static void free_nodes(struct pool *pool, struct range_node *node, uint32_t level)
{
    for (uint32_t slot = 0; level > 0 && slot < node->count; slot++) {
        free_nodes(pool, node->item[slot], level - 1);
    }
    pool_free(pool, node, node_size(level));
}

void range_index_clear(struct range_index *index)
{
    if (index->root) {
        free_nodes(index->pool, index->root, index->height - 1);
    }
    index->root = NULL;
    index->height = 0;
    index->count = 0;
    index->found_gap = (vmsim_range_t){0, 0};
}
