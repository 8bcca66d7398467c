#include "trace/events/recorded_tree.h"

static uint64_t pair_key(uint32_t region, uint32_t member)
{
    return (uint64_t)region << 32 | member;
}

bool membership_add(struct membership *membership, uint32_t member, uint32_t region)
{
    /* The item is the region's number plus one, so that no item is null. */
    return range_index_add_key(&membership->by_member, member, (void *)((uintptr_t)region + 1)) &&
           range_index_add_key(&membership->by_region, pair_key(region, member), NULL);
}

bool membership_has(const struct membership *membership, uint32_t member)
{
    return range_index_find(&membership->by_member, member) != NULL;
}

uint32_t membership_region(const struct membership *membership, uint32_t member)
{
    const uintptr_t item = (uintptr_t)range_index_find(&membership->by_member, member);
    return item != 0 ? (item - 1) & UINT32_MAX : ROOT_REGION;
}

void membership_remove(struct membership *membership, uint32_t member)
{
    range_index_take_key(&membership->by_region,
                         pair_key(membership_region(membership, member), member));
    range_index_take_key(&membership->by_member, member);
}

bool membership_first(const struct membership *membership, uint32_t region, uint32_t *member)
{
    struct range_cursor cursor;
    if (!range_index_seek(&membership->by_region, pair_key(region, 0), &cursor) ||
        range_at(&cursor).start > pair_key(region, UINT32_MAX)) {
        return false;
    }
    *member = range_at(&cursor).start & UINT32_MAX;
    return true;
}

static void membership_init(struct membership *membership, struct pool *pool)
{
    range_index_init(&membership->by_member, pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&membership->by_region, pool, RANGE_LOOK_UP_ONLY);
}

static void membership_clear(struct membership *membership)
{
    range_index_clear(&membership->by_member);
    range_index_clear(&membership->by_region);
}

static bool membership_copy(struct membership *copy, const struct membership *original)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&original->by_member, 0, &cursor); more;
         more = range_index_next(&original->by_member, &cursor)) {
        const uint32_t member = range_at(&cursor).start & UINT32_MAX;
        if (!membership_add(copy, member, membership_region(original, member))) {
            return false;
        }
    }
    return true;
}

void recorded_tree_init(struct recorded_tree *tree, struct pool *pool)
{
    membership_init(&tree->regions, pool);
    membership_init(&tree->blocks, pool);
    tree->in_use = false;
}

void recorded_tree_destroy(struct recorded_tree *tree)
{
    membership_clear(&tree->regions);
    membership_clear(&tree->blocks);
}

bool recorded_tree_copy(struct recorded_tree *copy, const struct recorded_tree *original)
{
    copy->in_use = original->in_use;
    return membership_copy(&copy->regions, &original->regions) &&
           membership_copy(&copy->blocks, &original->blocks);
}

bool recorded_tree_add_block(struct recorded_tree *tree, const struct event *event)
{
    uint32_t region = ROOT_REGION;
    if (event->kind == EVENT_REMAP) {
        region = membership_region(&tree->blocks, event->source.block);
    } else if (event->where.kind == ADDRESS_IN_REGION) {
        region = event->region.parent;
    }
    membership_remove(&tree->blocks, event->extent.block);
    return region == ROOT_REGION || membership_add(&tree->blocks, event->extent.block, region);
}
