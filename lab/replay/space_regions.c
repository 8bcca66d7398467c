#include "lab/replay/space_regions.h"

#include "trace/events/event.h"

#include <string.h>

void space_regions_init(struct space_regions *regions, const struct space *vm)
{
    *regions = (struct space_regions){0};
    region_map_init(&regions->map, vm);
    range_index_init(&regions->numbered, &vm->core->pool, RANGE_LOOK_UP_ONLY);
}

vmsim_region_t region_public_form(const struct region_node *node)
{
    const struct region_facts *facts = &node->facts;
    vmsim_region_t region = {.range = facts->range,
                             .depth = node->depth,
                             .compact = facts->compact,
                             .placed = facts->placed};
    memcpy(region.label, facts->label, sizeof region.label);
    return region;
}

static void add_to_history(struct history_recorder *recorder, const struct region_node *node,
                           uint64_t died)
{
    history_add_region(recorder,
                       &(vmsim_region_span_t){node->born, died, region_public_form(node)});
}

void space_regions_destroy(struct space_regions *regions)
{
    struct history_recorder *recorder = regions->recorder;
    for (const struct region_node *node = &regions->map.root;
         recorder && (node = region_walk_next(node));) {
        add_to_history(recorder, node, VMSIM_STILL_MAPPED);
    }
    range_index_clear(&regions->numbered);
    region_map_destroy(&regions->map);
}

struct region_node *space_regions_add(struct space_regions *regions, struct region_node *parent,
                                      const struct region_facts *facts, struct vmar *vmar)
{
    struct region_node *node = region_map_add(&regions->map, parent, facts);
    if (!node || (!region_is_planned(node) &&
                  !range_index_add_key(&regions->numbered, facts->number, node))) {
        return NULL;
    }
    node->vmar = vmar;
    node->born = regions->recorder ? history_now(regions->recorder) : 0;
    return node;
}

static bool inherit_mappings(struct region_map *map)
{
    const struct vmar *root = map->space->root;
    bool ok = true;
    for (const struct mapping *mapping = vmar_next_mapping(root, 0); ok && mapping;
         mapping = vmar_next_mapping(root, mapping->child.range.end)) {
        ok = region_map_mapped(map, mapping->child.range, mapping->backing.prot);
    }
    return ok;
}

bool space_regions_inherit(struct space_regions *child, const struct space_regions *parent)
{
    child->are_real = parent->are_real;
    child->has_seen_plan = parent->has_seen_plan;
    struct breakdown *breakdown = parent->map.breakdown;
    if (breakdown && !region_map_break_down(&child->map, breakdown)) {
        return false;
    }
    struct region_node *copy = &child->map.root;
    for (const struct region_node *node = &parent->map.root;
         copy && (node = region_walk_next(node));) {
        while (copy->depth >= node->depth) {
            copy = copy->parent;
        }
        struct vmar *vmar = copy->vmar;
        if (!region_is_planned(node)) {
            vmar = as_region(range_index_find(&vmar->children, node->facts.range.start));
        }
        copy = space_regions_add(child, copy, &node->facts, vmar);
    }
    return copy && (!breakdown || inherit_mappings(&child->map));
}

bool space_regions_remove(struct space_regions *regions, struct region_node *node)
{
    if (regions->recorder) {
        add_to_history(regions->recorder, node, history_now(regions->recorder));
    }
    range_index_take_key(&regions->numbered, node->facts.number);
    return region_map_remove(&regions->map, node);
}

/* Goes from the leaves up without recursion, since regions may nest to any depth. */
bool space_regions_remove_all(struct space_regions *regions, struct region_node *top)
{
    bool ok = true;
    for (struct region_node *node = top; node;) {
        struct region_node *next = region_first_child(node, node->facts.range);
        if (!next) {
            next = node == top ? NULL : node->parent;
            ok &= space_regions_remove(regions, node);
        }
        node = next;
    }
    return ok;
}

struct region_node *space_regions_find(struct space_regions *regions, uint32_t number)
{
    return number == ROOT_REGION ? &regions->map.root
                                 : range_index_find(&regions->numbered, number);
}
