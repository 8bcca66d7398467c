/* Linux's augmented red-black tree, in which each subtree knows its largest gap. */
#include "bench/peer.h"
#include "bench/peers/free_list.h"

#include <linux/rbtree_augmented.h>

struct area {
    uint64_t start;
    uint64_t end;
    struct rb_node node;
    uint64_t gap;    /* the free bytes just below `start` */
    uint64_t widest; /* the largest gap in this subtree */
    void *item;
};

static struct free_list areas = {.size = sizeof(struct area)};
static struct rb_root only_tree;

static uint64_t gap_of(const struct area *area)
{
    return area->gap;
}

RB_DECLARE_CALLBACKS_MAX(static, gaps, struct area, node, uint64_t, widest, gap_of)

static struct area *area_of(struct rb_node *node)
{
    return node ? rb_entry(node, struct area, node) : NULL;
}

/* An empty area at the top makes the last gap like any other. */
static void *create(void)
{
    struct area *top = free_list_take(&areas);
    const uint64_t all = SPACE_HIGH - SPACE_LOW;
    *top = (struct area){.start = SPACE_HIGH, .end = SPACE_HIGH, .gap = all, .widest = all};
    only_tree = RB_ROOT;
    rb_link_node(&top->node, NULL, &only_tree.rb_node);
    rb_insert_augmented(&top->node, &only_tree, &gaps);
    return &only_tree;
}

static struct area *above_lowest_fit(const struct rb_root *tree, uint64_t size)
{
    for (struct area *area = area_of(tree->rb_node); area;) {
        struct area *left = area_of(area->node.rb_left);
        if (left && left->widest >= size) {
            area = left;
        } else if (area->gap >= size) {
            return area;
        } else {
            area = area_of(area->node.rb_right);
        }
    }
    abort();
}

/* The new area has no gap below it, so only its upper neighbour's path changes. */
static uint64_t place(void *tree, uint64_t size, void *item)
{
    struct area *above = above_lowest_fit(tree, size);
    struct area *area = free_list_take(&areas);
    const uint64_t start = above->start - above->gap;
    *area = (struct area){.start = start, .end = start + size, .item = item};
    above->gap -= size;
    gaps_propagate(&above->node, NULL);
    struct rb_node *parent = &above->node;
    struct rb_node **link = &parent->rb_left;
    for (; *link; link = &parent->rb_right) {
        parent = *link;
    }
    rb_link_node(&area->node, parent, link);
    rb_insert_augmented(&area->node, tree, &gaps);
    return start;
}

static struct area *area_at(const struct rb_root *tree, uint64_t address)
{
    struct area *area = area_of(tree->rb_node);
    while (area && (address < area->start || address >= area->end)) {
        area = area_of(address < area->start ? area->node.rb_left : area->node.rb_right);
    }
    return area;
}

static void release(void *tree, uint64_t address, uint64_t size)
{
    struct area *area = area_at(tree, address);
    struct area *above = area ? area_of(rb_next(&area->node)) : NULL;
    if (!above) {
        abort();
    }
    rb_erase_augmented(&area->node, tree, &gaps);
    above->gap += area->gap + size;
    gaps_propagate(&above->node, NULL);
    free_list_give(&areas, area);
}

static void *find(void *tree, uint64_t address)
{
    const struct area *area = area_at(tree, address);
    return area ? area->item : NULL;
}

static uint64_t bytes(void *tree)
{
    (void)tree;
    return areas.in_use;
}

static void destroy(void *tree)
{
    (void)tree;
    free_list_clear(&areas);
}

const struct index_peer index_peer = {create, place, release, find, bytes, destroy};
