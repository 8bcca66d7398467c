/* The recursion here follows a plan's nesting, which has few levels. */
#include "lab/replay/planned_regions.h"

#include <string.h>

struct update {
    struct space_regions *regions;
    vmsim_range_t answer; /* empty unless the plan has just chosen it */
};

/* The plan's index has null items for its copies of the mappings. */
static const struct planned_region *planned_of(struct vmar_child *child)
{
    return child ? CONTAINER_OF(child, struct planned_region, vmar.child) : NULL;
}

static bool is_alive(const struct update *update, const struct planned_region *planned)
{
    return planned && (planned->lasts || planned->mapped_bytes > 0 ||
                       ranges_overlap(planned->vmar.child.range, update->answer));
}

static bool stands_for(const struct region_node *node, const struct planned_region *planned)
{
    const vmsim_range_t range = planned->vmar.child.range;
    return region_is_planned(node) && node->facts.family == planned->line_name &&
           node->facts.range.start == range.start && node->facts.range.end == range.end;
}

/* Removes the node's planned children in the range that `planned`, which may be null, lacks. */
static bool drop_ended(const struct update *update, struct region_node *node,
                       const struct planned_region *planned, vmsim_range_t rest)
{
    bool ok = true;
    for (struct region_node *child; ok && (child = region_first_child(node, rest));) {
        const vmsim_range_t range = child->facts.range;
        const struct planned_region *twin =
            planned ? planned_of(range_index_find(&planned->vmar.children, range.start)) : NULL;
        if (region_is_planned(child) && !(is_alive(update, twin) && stands_for(child, twin))) {
            ok = drop_ended(update, child, NULL, range) &&
                 space_regions_remove(update->regions, child);
        }
        rest.start = min_u64(range.end, rest.end);
    }
    return ok;
}

static bool compare(const struct update *update, struct region_node *node,
                    const struct planned_region *planned, vmsim_range_t range);

static bool add_planned(const struct update *update, struct region_node *parent,
                        const struct planned_region *planned)
{
    struct region_facts facts = {.range = planned->vmar.child.range,
                                 .family = planned->line_name,
                                 .compact = planned->vmar.options.compact,
                                 .placed = true};
    memcpy(facts.label, planned->vmar.object.name, sizeof facts.label);
    if (!drop_ended(update, parent, NULL, facts.range)) {
        return false;
    }
    if (!region_can_nest(parent, facts.range)) {
        return true;
    }
    struct region_node *node = space_regions_add(update->regions, parent, &facts, parent->vmar);
    return node && compare(update, node, planned, facts.range);
}

static bool compare(const struct update *update, struct region_node *node,
                    const struct planned_region *planned, vmsim_range_t range)
{
    const struct range_index *children = &planned->vmar.children;
    bool ok = drop_ended(update, node, planned, range);
    struct range_cursor cursor;
    for (bool more = range_index_seek(children, range.start, &cursor);
         ok && more && range_at(&cursor).start < range.end;
         more = range_index_next(children, &cursor)) {
        const struct planned_region *child = planned_of(item_at(&cursor));
        if (is_alive(update, child)) {
            struct region_node *twin = range_index_find(&node->children, range_at(&cursor).start);
            ok = twin && stands_for(twin, child) ? compare(update, twin, child, range)
                                                 : add_planned(update, node, child);
        }
    }
    return ok;
}

/* A plan makes its single regions all at once, when it is first asked. */
bool planned_regions_update(struct space_regions *regions, vmsim_range_t range, bool is_answer)
{
    const struct planned_region *planned = regions->map.space->planned.root;
    if (!planned) {
        return true;
    }
    struct region_node *root = &regions->map.root;
    const struct update update = {regions, is_answer ? range : (vmsim_range_t){0, 0}};
    range = regions->has_seen_plan ? range : root->facts.range;
    regions->has_seen_plan = true;
    return compare(&update, root, planned, range);
}

struct region_node *planned_regions_make_room(struct space_regions *regions,
                                              struct region_node *parent, vmsim_range_t range)
{
    if (!planned_regions_follow(regions, range)) {
        return NULL;
    }
    for (struct region_node *child; (child = region_first_child(parent, range));) {
        if (range_contains(child->facts.range, range)) {
            parent = child;
        } else if (!space_regions_remove(regions, child)) {
            return NULL;
        }
    }
    return parent;
}
