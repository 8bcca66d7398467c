#include "lab/metrics/region_map.h"

#include <assert.h>

/* What is mapped directly in one region. */
struct region_usage {
    size_t row;
    uint64_t mapped_bytes;
    struct range_set mapped;
    struct table_bound accessible;
};

static struct pool *pool_of(const struct region_map *map)
{
    return &map->space->core->pool;
}

void region_map_init(struct region_map *map, const struct space *space)
{
    *map = (struct region_map){
        .space = space,
        .last_found = &map->root,
        .root = {.facts = {.range = space->root->child.range, .label = "root"},
                 .vmar = space->root},
    };
    range_index_init(&map->root.children, pool_of(map), RANGE_LOOK_UP_ONLY);
}

void region_map_count(const struct region_map *map, const struct region_node *node,
                      enum region_metric metric, uint64_t amount)
{
    map->breakdown->rows[node->usage->row].of[metric] += amount;
}

static void raise_figure(const struct region_map *map, const struct region_node *node,
                         enum region_metric metric, uint64_t value)
{
    uint64_t *peak = &map->breakdown->rows[node->usage->row].of[metric];
    *peak = max_u64(*peak, value);
}

/* A root's size may change once it has begun, so a size is taken when its region ends. */
static void end_usage(const struct region_map *map, struct region_node *node)
{
    if (map->breakdown && node->usage) {
        raise_figure(map, node, REGION_METRIC_SIZE_BYTES, range_size(node->facts.range));
        range_set_clear(&node->usage->mapped);
        table_bound_destroy(&node->usage->accessible);
        pool_free(pool_of(map), node->usage, sizeof *node->usage);
    }
}

static bool begin_usage(const struct region_map *map, struct region_node *node)
{
    const size_t row = breakdown_row_for(
        map->breakdown, node->parent ? node->parent->usage->row : BREAKDOWN_NO_ROW,
        node->facts.family ? node->facts.family : node->facts.label);
    node->usage = row == BREAKDOWN_NO_ROW ? NULL : pool_alloc(pool_of(map), sizeof *node->usage);
    if (!node->usage) {
        return false;
    }
    node->usage->row = row;
    range_set_init(&node->usage->mapped, pool_of(map));
    table_bound_init(&node->usage->accessible, map->space);
    node->usage->accessible.is_exact = true;
    region_map_count(map, node, REGION_METRIC_REGIONS, 1);
    return true;
}

bool region_map_break_down(struct region_map *map, struct breakdown *breakdown)
{
    assert(map->count == 0);
    map->breakdown = breakdown;
    return begin_usage(map, &map->root);
}

void region_map_set_root(struct region_map *map, vmsim_range_t range)
{
    assert(map->count == 0);
    map->root.facts.range = range;
}

static bool set_access(const struct region_map *map, const struct region_node *node,
                       vmsim_range_t range, vmsim_prot_t prot)
{
    struct table_bound *accessible = &node->usage->accessible;
    const bool ok = prot == VMSIM_PROT_NONE ? table_bound_remove(accessible, range)
                                            : table_bound_add(accessible, range);
    raise_figure(map, node, REGION_METRIC_PEAK_PAGE_TABLE_BOUND_BYTES,
                 accessible->tables * core_page_size(map->space->core));
    return ok;
}

static bool add_mapped(const struct region_map *map, const struct region_node *node,
                       vmsim_range_t range, vmsim_prot_t prot)
{
    struct region_usage *usage = node->usage;
    usage->mapped_bytes += range_size(range);
    const bool ok = range_set_add(&usage->mapped, range);
    raise_figure(map, node, REGION_METRIC_PEAK_MAPPED_BYTES, usage->mapped_bytes);
    raise_figure(map, node, REGION_METRIC_PEAK_SPAN_BYTES,
                 range_size(range_index_extent(&usage->mapped.index)));
    return ok && set_access(map, node, range, prot);
}

static bool remove_mapped(const struct region_map *map, const struct region_node *node,
                          vmsim_range_t range, vmsim_prot_t prot)
{
    node->usage->mapped_bytes -= range_size(range);
    return range_set_remove(&node->usage->mapped, range) && set_access(map, node, range, prot);
}

/* Passes what one region has mapped in the range to another. */
static bool hand_over(const struct region_map *map, const struct region_node *from,
                      const struct region_node *to, vmsim_range_t range)
{
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range); range.start = part.end) {
        if (range_set_leading(&from->usage->mapped, range, &part)) {
            const bool accessible = range_set_leading(&from->usage->accessible.ranges, part, &part);
            ok = remove_mapped(map, from, part, VMSIM_PROT_NONE) &&
                 add_mapped(map, to, part, accessible ? VMSIM_PROT_READ : VMSIM_PROT_NONE);
        }
    }
    return ok;
}

struct region_node *region_first_child(const struct region_node *node, vmsim_range_t range)
{
    struct range_cursor cursor;
    return !range_is_empty(range) && range_index_seek(&node->children, range.start, &cursor) &&
                   range_at(&cursor).start < range.end
               ? item_at(&cursor)
               : NULL;
}

static struct region_node *next_under(const struct region_node *top, const struct region_node *node)
{
    struct region_node *next = region_first_child(node, node->facts.range);
    for (; !next && node != top && node->parent; node = node->parent) {
        next =
            region_first_child(node->parent, (vmsim_range_t){node->facts.range.end, RANGE_LIMIT});
    }
    return next;
}

const struct region_node *region_walk_next(const struct region_node *node)
{
    return next_under(NULL, node);
}

bool region_can_nest(const struct region_node *parent, vmsim_range_t range)
{
    const struct region_node *first = range_index_find(&parent->children, range.start);
    const struct region_node *last = range_index_find(&parent->children, range.end - 1);
    return range_contains(parent->facts.range, range) &&
           (!first || range_contains(range, first->facts.range)) &&
           (!last || range_contains(range, last->facts.range));
}

/* Passes the children that one region has in the range to another. False if memory is short. */
static bool move_children(struct region_node *from, struct region_node *to, vmsim_range_t range)
{
    for (struct region_node *child; (child = region_first_child(from, range));) {
        if (!range_index_add(&to->children, child->facts.range, child)) {
            return false;
        }
        range_index_take_key(&from->children, child->facts.range.start);
        child->parent = to;
        for (struct region_node *node = child; node; node = next_under(child, node)) {
            node->depth = node->parent->depth + 1;
        }
    }
    return true;
}

/* A node that cannot be linked is left to the pool, since the run then ends. */
struct region_node *region_map_add(struct region_map *map, struct region_node *parent,
                                   const struct region_facts *facts)
{
    assert(region_can_nest(parent, facts->range));
    struct region_node *node = pool_alloc(pool_of(map), sizeof *node);
    if (!node) {
        return NULL;
    }
    *node = (struct region_node){.facts = *facts, .parent = parent, .depth = parent->depth + 1};
    range_index_init(&node->children, pool_of(map), RANGE_LOOK_UP_ONLY);
    if (!move_children(parent, node, facts->range) ||
        !range_index_add(&parent->children, facts->range, node)) {
        return NULL;
    }
    map->count++;
    return !map->breakdown || (begin_usage(map, node) && hand_over(map, parent, node, facts->range))
               ? node
               : NULL;
}

/* The node has left its parent's index. */
static void free_node(struct region_map *map, struct region_node *node)
{
    map->last_found = node->parent;
    map->count--;
    end_usage(map, node);
    range_index_clear(&node->children);
    pool_free(pool_of(map), node, sizeof *node);
}

bool region_map_remove(struct region_map *map, struct region_node *node)
{
    const vmsim_range_t range = node->facts.range;
    range_index_take_key(&node->parent->children, range.start);
    const bool ok = move_children(node, node->parent, range) &&
                    (!map->breakdown || hand_over(map, node, node->parent, range));
    free_node(map, node);
    return ok;
}

void region_map_destroy(struct region_map *map)
{
    for (struct region_node *node = &map->root; map->root.children.count > 0;) {
        struct region_node *next = region_first_child(node, node->facts.range);
        if (!next) {
            next = node->parent;
            range_index_take_key(&next->children, node->facts.range.start);
            free_node(map, node);
        }
        node = next;
    }
    end_usage(map, &map->root);
    range_index_clear(&map->root.children);
}

/* Calls tend to stay in one part of the tree, so a deep tree is not descended for each. */
struct region_node *region_map_find(struct region_map *map, uint64_t address)
{
    struct region_node *node = map->last_found;
    while (node->parent &&
           (address < node->facts.range.start || address >= node->facts.range.end)) {
        node = node->parent;
    }
    for (struct region_node *child; (child = range_index_find(&node->children, address));) {
        node = child;
    }
    map->last_found = node;
    return node;
}

typedef bool part_change(const struct region_map *map, const struct region_node *node,
                         vmsim_range_t range, vmsim_prot_t prot);

/* Applies the change to each part of the range that lies directly in one region. */
static bool change_parts(struct region_map *map, vmsim_range_t range, vmsim_prot_t prot,
                         part_change *change)
{
    bool ok = true;
    while (ok && !range_is_empty(range)) {
        const struct region_node *node = region_map_find(map, range.start);
        struct range_cursor next;
        const uint64_t limit = range_index_seek(&node->children, range.start, &next)
                                   ? range_at(&next).start
                                   : node->facts.range.end;
        const vmsim_range_t part = {range.start, min_u64(range.end, limit)};
        ok = change(map, node, part, prot);
        range.start = part.end;
    }
    return ok;
}

bool region_map_mapped(struct region_map *map, vmsim_range_t range, vmsim_prot_t prot)
{
    return change_parts(map, range, prot, add_mapped);
}

bool region_map_protected(struct region_map *map, vmsim_range_t range, vmsim_prot_t prot)
{
    return change_parts(map, range, prot, set_access);
}

bool region_map_unmapped(struct region_map *map, vmsim_range_t range)
{
    return change_parts(map, range, VMSIM_PROT_NONE, remove_mapped);
}
