#include "vmo/page_list.h"

#include "base/arith.h"

#include <assert.h>

enum { NODE_BITS = 6, NODE_SLOTS = 1 << NODE_BITS, MAX_HEIGHT = 9 };

struct page_node {
    uint64_t present;   /* one bit for each slot in use */
    uint64_t unflagged; /* those of them with a value, at any depth, that lacks PAGE_LIST_FLAG */
    union {
        uint32_t values[NODE_SLOTS]; /* at level 0 */
        struct page_node *children[NODE_SLOTS];
    };
};

struct search {
    vmsim_range_t indexes;
    bool skips_flagged;
};

struct edit {
    struct page_list *list;
    vmsim_range_t indexes;
    page_editor *apply;
    void *context;
};

static uint32_t slot_of(uint64_t index, uint32_t level)
{
    return (uint32_t)(index >> (level * NODE_BITS)) % NODE_SLOTS;
}

static uint32_t height_for(uint64_t index)
{
    return highest_bit(index | 1) / NODE_BITS + 1;
}

static struct page_node *find_leaf(const struct page_list *list, uint64_t index)
{
    struct page_node *node = index >> (list->height * NODE_BITS) == 0 ? list->root : NULL;
    for (uint32_t level = list->height - 1; node && level > 0; level--) {
        node = node->children[slot_of(index, level)];
    }
    return node;
}

uint32_t page_list_get(const struct page_list *list, uint64_t index)
{
    const struct page_node *leaf = find_leaf(list, index);
    return leaf ? leaf->values[slot_of(index, 0)] : 0;
}

static bool holds_unflagged(const struct page_node *node, uint32_t level, uint32_t slot)
{
    return level == 0 ? node->values[slot] != 0 && !(node->values[slot] & PAGE_LIST_FLAG)
                      : node->children[slot] && node->children[slot]->unflagged != 0;
}

static void update_unflagged(struct page_node *node, uint32_t level, uint32_t slot)
{
    node->unflagged &= ~bit_u64(slot);
    node->unflagged |= holds_unflagged(node, level, slot) ? bit_u64(slot) : 0;
}

/* Updates the branches above an index's leaf. Recursion is bounded by MAX_HEIGHT. */
static void update_branches(struct page_node *node, uint32_t level, uint64_t index)
{
    if (level > 0) {
        const uint32_t slot = slot_of(index, level);
        update_branches(node->children[slot], level - 1, index);
        update_unflagged(node, level, slot);
    }
}

static struct page_node *take_node(struct page_list *list)
{
    list->nodes++;
    return pool_take(list->pool, sizeof(struct page_node));
}

static void raise_root(struct page_list *list, uint32_t height)
{
    if (!list->root) {
        list->root = take_node(list);
        list->height = height;
    }
    for (; list->height < height; list->height++) {
        struct page_node *root = take_node(list);
        root->children[0] = list->root;
        root->present = 1;
        update_unflagged(root, list->height, 0);
        list->root = root;
    }
}

static struct page_node *build_leaf(struct page_list *list, uint64_t index)
{
    /* At worst, a new chain above the old root and a new chain down to the leaf. */
    enum { MOST_NEW_NODES = 2 * MAX_HEIGHT };
    if (!pool_reserve(list->pool, sizeof(struct page_node), MOST_NEW_NODES)) {
        return NULL;
    }
    raise_root(list, height_for(index));
    struct page_node *node = list->root;
    for (uint32_t level = list->height - 1; level > 0; level--) {
        const uint32_t slot = slot_of(index, level);
        if (!node->children[slot]) {
            node->children[slot] = take_node(list);
            node->present |= bit_u64(slot);
        }
        node = node->children[slot];
    }
    return node;
}

vmsim_status_t page_list_set(struct page_list *list, uint64_t index, uint32_t value)
{
    assert(value != 0 && height_for(index) <= MAX_HEIGHT);
    struct page_node *leaf = find_leaf(list, index);
    if (!leaf) {
        leaf = build_leaf(list, index);
    }
    if (!leaf) {
        return VMSIM_NO_MEMORY;
    }
    const uint32_t slot = slot_of(index, 0);
    list->count += leaf->values[slot] == 0;
    leaf->values[slot] = value;
    leaf->present |= bit_u64(slot);
    const bool had_unflagged = leaf->unflagged != 0;
    update_unflagged(leaf, 0, slot);
    if (had_unflagged != (leaf->unflagged != 0)) {
        update_branches(list->root, list->height - 1, index);
    }
    return VMSIM_OK;
}

/* The slots in use that meet the range, in a node whose first index is `base`. */
static uint64_t slots_within(const struct page_node *node, uint32_t level, uint64_t base,
                             vmsim_range_t indexes)
{
    const uint32_t shift = level * NODE_BITS;
    const uint64_t first = (max_u64(indexes.start, base) - base) >> shift;
    const uint64_t last = min_u64((indexes.end - 1 - base) >> shift, NODE_SLOTS - 1);
    if (first > last) {
        return 0;
    }
    return node->present & (UINT64_MAX << first) & (UINT64_MAX >> (NODE_SLOTS - 1 - last));
}

static uint32_t next_under(const struct page_node *node, uint32_t level, uint64_t base,
                           const struct search *search, uint64_t *index)
{
    const uint64_t wanted = search->skips_flagged ? node->unflagged : node->present;
    uint32_t value = 0;
    for (uint64_t slots = wanted & slots_within(node, level, base, search->indexes);
         slots && !value; slots &= slots - 1) {
        const uint32_t slot = lowest_bit(slots);
        *index = base + ((uint64_t)slot << (level * NODE_BITS));
        value = level == 0 ? node->values[slot]
                           : next_under(node->children[slot], level - 1, *index, search, index);
    }
    return value;
}

static uint32_t find_next(const struct page_list *list, const struct search *search,
                          uint64_t *index)
{
    return list->root && !range_is_empty(search->indexes)
               ? next_under(list->root, list->height - 1, 0, search, index)
               : 0;
}

uint32_t page_list_next(const struct page_list *list, vmsim_range_t indexes, uint64_t *index)
{
    return find_next(list, &(struct search){.indexes = indexes}, index);
}

uint32_t page_list_next_unflagged(const struct page_list *list, vmsim_range_t indexes,
                                  uint64_t *index)
{
    return find_next(list, &(struct search){.indexes = indexes, .skips_flagged = true}, index);
}

/* Returns the node, or null if it emptied. Recursion is bounded by MAX_HEIGHT. */
static struct page_node *edit_node(const struct edit *edit, struct page_node *node, uint32_t level,
                                   uint64_t base)
{
    for (uint64_t slots = slots_within(node, level, base, edit->indexes); slots;
         slots &= slots - 1) {
        const uint32_t slot = lowest_bit(slots);
        const uint64_t index = base + ((uint64_t)slot << (level * NODE_BITS));
        bool gone;
        if (level == 0) {
            node->values[slot] = edit->apply(edit->context, index, node->values[slot]);
            gone = node->values[slot] == 0;
            edit->list->count -= gone;
        } else {
            node->children[slot] = edit_node(edit, node->children[slot], level - 1, index);
            gone = !node->children[slot];
        }
        node->present &= ~((uint64_t)gone << slot);
        update_unflagged(node, level, slot);
    }
    if (node->present == 0) {
        pool_free(edit->list->pool, node, sizeof *node);
        edit->list->nodes--;
        return NULL;
    }
    return node;
}

void page_list_edit(struct page_list *list, vmsim_range_t indexes, page_editor *edit, void *context)
{
    if (list->root && !range_is_empty(indexes)) {
        const struct edit job = {list, indexes, edit, context};
        list->root = edit_node(&job, list->root, list->height - 1, 0);
    }
}

static uint32_t remove_value(void *context, uint64_t index, uint32_t value)
{
    (void)context, (void)index, (void)value;
    return 0;
}

void page_list_remove(struct page_list *list, vmsim_range_t indexes)
{
    page_list_edit(list, indexes, remove_value, NULL);
}

void page_list_clear(struct page_list *list)
{
    page_list_remove(list, (vmsim_range_t){0, UINT64_MAX});
}

uint64_t page_list_bytes(const struct page_list *list)
{
    return list->nodes * sizeof(struct page_node);
}

/* Adds what it meets to the two counts of `found`. */
static bool node_is_sound(const struct page_node *node, uint32_t level, struct page_list *found)
{
    found->nodes++;
    uint64_t present = 0;
    uint64_t unflagged = 0;
    for (uint32_t slot = 0; slot < NODE_SLOTS; slot++) {
        if (level == 0 ? node->values[slot] == 0 : !node->children[slot]) {
            continue;
        }
        if (level > 0 && !node_is_sound(node->children[slot], level - 1, found)) {
            return false;
        }
        present |= bit_u64(slot);
        unflagged |= holds_unflagged(node, level, slot) ? bit_u64(slot) : 0;
        found->count += level == 0;
    }
    return present != 0 && present == node->present && unflagged == node->unflagged;
}

const char *page_list_check(const struct page_list *list)
{
    struct page_list found = {0};
    if (list->root && !node_is_sound(list->root, list->height - 1, &found)) {
        return "a page-list node is empty or its bitmap is wrong";
    }
    return found.count == list->count && found.nodes == list->nodes
               ? NULL
               : "a page list miscounts its pages or nodes";
}
