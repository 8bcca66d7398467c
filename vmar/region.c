/*
 * Regions: making them, destroying them, and finding things in them.
 *
 * A search that enters a child region starts from the last one that such a search ended in. A walk
 * in address order then takes each step between two levels once, not once for every mapping below.
 */
#include "base/slow_assert.h"
#include "vmar/placer.h"
#include "vmar/tree.h"

#include <assert.h>

struct vmar *region_new(struct space *space, vmsim_range_t range, struct vmar_options options)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_VMAR, .size = sizeof(struct vmar), .finish = NULL};
    struct vmar *region = object_create(space->core, &class);
    if (region) {
        region->child = (struct vmar_child){.range = range, .kind = CHILD_REGION};
        region->space = space;
        region->options = options;
        range_index_init(&region->children, &space->core->pool, core_page_size(space->core));
    }
    return region;
}

vmsim_range_t region_gap_at(const struct vmar *region, const struct range_cursor *cursor,
                            bool has_next)
{
    vmsim_range_t gap = region->child.range;
    vmsim_range_t before;
    void *item;
    if (range_index_peek_back(&region->children, cursor, &before, &item)) {
        gap.start = before.end;
    }
    if (has_next) {
        gap.end = range_at(cursor).start;
    }
    return gap;
}

void region_taken(struct vmar *region, vmsim_range_t range, vmsim_range_t gap)
{
    slow_assert(range_contains(gap, range));
    region->used_bytes += range_size(range);
    placers_tell(region, PLACER_INSERTED, range, gap);
}

void region_freed(struct vmar *region, vmsim_range_t range)
{
    slow_assert(vmar_is_free(region, range));
    region->used_bytes -= range_size(range);
    if (placers_listen(region, PLACER_REMOVED)) {
        struct range_cursor cursor;
        const bool has_next = range_index_seek(&region->children, range.start, &cursor);
        placers_tell(region, PLACER_REMOVED, range, region_gap_at(region, &cursor, has_next));
    }
}

vmsim_status_t vmar_create(struct vmar *parent, vmsim_range_t range, struct vmar_options options,
                           struct vmar **region)
{
    assert(region_accepts(parent, range));
    struct range_cursor cursor;
    const bool has_next = range_index_seek(&parent->children, range.start, &cursor);
    if (has_next && range_at(&cursor).start < range.end) {
        return VMSIM_OVERLAP;
    }
    struct vmar *created = range_index_reserve(&parent->children, 1)
                               ? region_new(parent->space, range, options)
                               : NULL;
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    const vmsim_range_t gap = region_gap_at(parent, &cursor, has_next);
    created->child.parent = parent;
    created->depth = parent->depth + 1;
    range_index_insert(&parent->children, &cursor, range, &created->child);
    region_taken(parent, range, gap);
    *region = created;
    return VMSIM_OK;
}

/* Frees a region's own mappings, and adds its child regions to the work list. */
static void empty_region(struct vmar *region, struct vmar **doomed)
{
    placers_free(region);
    struct range_cursor cursor;
    for (bool more = range_index_seek(&region->children, 0, &cursor); more;
         more = range_index_next(&region->children, &cursor)) {
        struct vmar_child *child = item_at(&cursor);
        if (child->kind == CHILD_MAPPING) {
            region->space->mapped_bytes -= range_size(child->range);
            region->space->accessible_bytes -=
                accessible_size(&as_mapping(child)->backing, child->range);
            mapping_free(as_mapping(child));
        } else {
            as_region(child)->next_doomed = *doomed;
            *doomed = as_region(child);
        }
    }
    range_index_clear(&region->children);
    region->used_bytes = 0;
}

void region_dismantle(struct vmar *region)
{
    region->space->last_searched = NULL;
    region->next_doomed = NULL;
    for (struct vmar *doomed = region; doomed;) {
        struct vmar *current = doomed;
        doomed = current->next_doomed;
        empty_region(current, &doomed);
        current->space = NULL;
        current->child.parent = NULL;
        object_release(&current->object);
    }
}

void vmar_destroy(struct vmar *region)
{
    assert(region->space && region->child.parent && !region->options.permanent);
    struct vmar *parent = region->child.parent;
    const vmsim_range_t range = region->child.range;
    struct range_cursor cursor;
    range_index_seek(&parent->children, range.start, &cursor);
    range_index_remove(&parent->children, &cursor);
    space_release_range(parent->space, range);
    region_dismantle(region);
    region_freed(parent, range);
}

bool vmar_is_free(const struct vmar *region, vmsim_range_t range)
{
    struct range_cursor cursor;
    return range.start < range.end && range_contains(region->child.range, range) &&
           (!range_index_seek(&region->children, range.start, &cursor) ||
            range_at(&cursor).start >= range.end);
}

/* Where to go on with a search that has met `child`: that region, or one deep inside it. */
static struct vmar *shortcut(struct vmar *child, uint64_t address)
{
    struct vmar *last = child->space->last_searched;
    if (!last || last->depth <= child->depth ||
        !range_contains(child->child.range, last->child.range)) {
        return child;
    }
    while (last != child &&
           (address < last->child.range.start || address >= last->child.range.end)) {
        last = last->child.parent;
    }
    return last;
}

struct mapping *vmar_find_mapping(const struct vmar *region, uint64_t address)
{
    slow_assert(region->space);
    struct vmar_child *child = range_index_find(&region->children, address);
    if (child && child->kind == CHILD_REGION) {
        child = &shortcut(as_region(child), address)->child;
    }
    while (child && child->kind == CHILD_REGION) {
        region->space->last_searched = as_region(child);
        child = range_index_find(&as_region(child)->children, address);
    }
    return child ? as_mapping(child) : NULL;
}

struct mapping *vmar_next_mapping(const struct vmar *region, uint64_t address)
{
    slow_assert(region->space);
    const struct vmar *current = region;
    for (struct range_cursor cursor;;) {
        if (range_index_seek(&current->children, address, &cursor)) {
            struct vmar_child *child = item_at(&cursor);
            if (child->kind == CHILD_MAPPING) {
                return as_mapping(child);
            }
            struct vmar *inner = as_region(child);
            region->space->last_searched = current == region ? shortcut(inner, address) : inner;
            current = region->space->last_searched;
        } else if (current == region) {
            return NULL;
        } else {
            address = current->child.range.end;
            current = current->child.parent;
        }
    }
}

struct vmar_child *vmar_walk_next(const struct vmar *top, struct vmar_child *current)
{
    struct range_cursor cursor;
    if (current->kind == CHILD_REGION &&
        range_index_seek(&as_region(current)->children, 0, &cursor)) {
        return item_at(&cursor);
    }
    for (; current != &top->child; current = &current->parent->child) {
        if (range_index_seek(&current->parent->children, current->range.end, &cursor)) {
            return item_at(&cursor);
        }
    }
    return NULL;
}
