/* The recursion here follows the plan's nesting, which MAX_PLAN_REGIONS bounds. */
#include "vmar/plan/plan_tree.h"

#include "vmar/placer.h"
#include "vmar/tree.h"

#include <inttypes.h>
#include <stdio.h>

/* A task has 32 bits, and no machine lives to make 2^56 objects. */
enum { KEY_BITS = 56 };

#define UNKNOWN_ROOM UINT64_MAX

static struct vmar *vmar_of(struct plan_node *node)
{
    return &node->region.vmar;
}

static struct plan_node *node_at(const struct range_cursor *cursor)
{
    struct vmar_child *child = item_at(cursor);
    return child ? CONTAINER_OF(child, struct plan_node, region.vmar.child) : NULL;
}

static uint64_t family_key(const struct region_spec *spec, uint64_t key)
{
    return (uint64_t)spec->index << KEY_BITS | key % bit_u64(KEY_BITS);
}

static struct plan_node *older_in_ring(const struct plan_node *node)
{
    return CONTAINER_OF(node->twins.prev, struct plan_node, twins);
}

static struct plan_node *newer_in_ring(const struct plan_node *node)
{
    return CONTAINER_OF(node->twins.next, struct plan_node, twins);
}

struct plan_node *plan_node_find(const struct plan_node *parent, const struct region_spec *spec,
                                 uint64_t key)
{
    const struct plan_node *oldest = range_index_find(&parent->oldest, family_key(spec, key));
    return oldest ? older_in_ring(oldest) : NULL;
}

struct plan_node *plan_node_older(const struct plan_node *node, uint64_t size)
{
    struct room_entry *entry = room_tree_find(plan_node_parent(node)->rooms, node->room.key, size);
    return entry ? CONTAINER_OF(entry, struct plan_node, room) : NULL;
}

/* The root, and a region that is made for one block, are never searched for. */
static bool is_among_rooms(const struct plan_node *node)
{
    return node->spec->parent && node->spec->scope != PER_BLOCK;
}

static void set_room(struct plan_node *node, uint64_t room)
{
    if (is_among_rooms(node)) {
        room_tree_set_room(&plan_node_parent(node)->rooms, &node->room, room);
    }
}

void plan_node_measure(struct plan_node *node)
{
    const struct vmar *vmar = vmar_of(node);
    set_room(node, range_index_largest_gap(&vmar->children, vmar->child.range));
}

static void name_node(struct plan_node *node)
{
    struct object *object = &vmar_of(node)->object;
    if (node->spec->scope == PER_PARENT || node->spec->scope == PER_BLOCK) {
        object_set_name(object, node->spec->name);
    } else {
        (void)snprintf(object->name, sizeof object->name, "%s.%" PRIu32, node->spec->name,
                       (uint32_t)(node->key % bit_u64(32)));
    }
}

static struct plan_node *new_node(const struct vmar *host, const struct region_spec *spec,
                                  uint64_t key, vmsim_range_t range)
{
    struct core *core = host->object.core;
    struct plan_node *node = pool_alloc(&core->pool, sizeof *node);
    if (!node) {
        return NULL;
    }
    struct vmar *vmar = vmar_of(node);
    vmar->object.core = core;
    vmar->child = (struct vmar_child){.range = range, .kind = CHILD_REGION};
    vmar->space = host->space;
    vmar->options.compact = spec->compact;
    range_index_init(&vmar->children, &core->pool, core_page_size(core));
    node->spec = spec;
    node->key = key;
    node->region.line_name = spec->name;
    name_node(node);
    range_index_init(&node->oldest, &core->pool, RANGE_LOOK_UP_ONLY);
    list_init(&node->twins);
    list_init(&node->idle);
    return node;
}

/* Frees the node and all under it, and leaves its parent's indexes to the caller. */
static void free_node(struct plan_node *node)
{
    struct vmar *vmar = vmar_of(node);
    placers_free(vmar);
    struct range_cursor cursor;
    for (bool more = range_index_seek(&vmar->children, 0, &cursor); more;
         more = range_index_next(&vmar->children, &cursor)) {
        if (node_at(&cursor)) {
            free_node(node_at(&cursor));
        }
    }
    vmar->space->planned.count -= vmar->depth > 0;
    range_index_clear(&vmar->children);
    range_index_clear(&node->oldest);
    list_remove(&node->idle);
    pool_free(vmar->children.pool, node, sizeof *node);
}

bool plan_tree_open(struct plan_tree *tree, struct vmar *host, const struct region_spec *spec)
{
    tree->host = host;
    tree->root = new_node(host, spec, 0, host->child.range);
    list_init(&tree->idle);
    if (tree->root) {
        host->space->planned.root = &tree->root->region;
    }
    return tree->root != NULL;
}

void plan_tree_close(struct plan_tree *tree)
{
    if (tree->root) {
        tree->host->space->planned.root = NULL;
        free_node(tree->root);
    }
    *tree = (struct plan_tree){0};
}

/* The range is free, and a null child stands for mappings. False if memory is short. */
static bool insert(struct vmar *vmar, vmsim_range_t range, struct vmar_child *child)
{
    if (!range_index_reserve(&vmar->children, 1)) {
        return false;
    }
    struct range_cursor cursor;
    const bool has_next = range_index_seek(&vmar->children, range.start, &cursor);
    const vmsim_range_t gap = region_gap_at(vmar, &cursor, has_next);
    range_index_insert(&vmar->children, &cursor, range, child);
    region_taken(vmar, range, gap);
    return true;
}

static void note_idle(struct plan_tree *tree, struct plan_node *node)
{
    if (!node->region.lasts && list_is_empty(&node->idle)) {
        list_append(&tree->idle, &node->idle);
    }
}

static void leave_family(struct plan_node *node)
{
    struct range_index *oldest = &plan_node_parent(node)->oldest;
    struct range_cursor cursor;
    range_index_seek(oldest, family_key(node->spec, node->key), &cursor);
    if (list_is_empty(&node->twins)) {
        range_index_remove(oldest, &cursor);
    } else if (item_at(&cursor) == node) {
        set_item_at(&cursor, newer_in_ring(node));
    }
    list_remove(&node->twins);
}

struct plan_node *plan_tree_add(struct plan_tree *tree, struct plan_node *parent,
                                const struct region_spec *spec, uint64_t key, vmsim_range_t range)
{
    struct plan_node *node = new_node(tree->host, spec, key, range);
    if (!node) {
        return NULL;
    }
    struct vmar *vmar = vmar_of(node);
    vmar->child.parent = vmar_of(parent);
    vmar->depth = vmar_of(parent)->depth + 1;
    vmar->space->planned.count++;
    struct plan_node *oldest = range_index_find(&parent->oldest, family_key(spec, key));
    if (oldest) {
        list_append(&oldest->twins, &node->twins);
    } else if (!range_index_add_key(&parent->oldest, family_key(spec, key), node)) {
        free_node(node);
        return NULL;
    }
    if (!insert(vmar_of(parent), range, &vmar->child)) {
        leave_family(node);
        free_node(node);
        return NULL;
    }
    node->room = (struct room_entry){.key = {family_key(spec, key), parent->children_made++},
                                     .room = UNKNOWN_ROOM};
    if (is_among_rooms(node)) {
        room_tree_insert(&parent->rooms, &node->room);
    }
    node->region.lasts = spec->scope == PER_PARENT && !oldest;
    note_idle(tree, node);
    return node;
}

void plan_tree_remove(struct plan_node *node)
{
    const struct vmar_child child = vmar_of(node)->child;
    struct plan_node *parent = plan_node_parent(node);
    if (is_among_rooms(node)) {
        room_tree_remove(&parent->rooms, &node->room);
    }
    set_room(parent, UNKNOWN_ROOM);
    leave_family(node);
    free_node(node);
    struct range_cursor cursor;
    range_index_seek(&child.parent->children, child.range.start, &cursor);
    range_index_remove(&child.parent->children, &cursor);
    region_freed(child.parent, child.range);
}

void plan_tree_sweep(struct plan_tree *tree)
{
    while (!list_is_empty(&tree->idle)) {
        struct plan_node *node = CONTAINER_OF(tree->idle.next, struct plan_node, idle);
        list_remove(&node->idle);
        if (node->region.mapped_bytes == 0) {
            plan_tree_remove(node);
        }
    }
}

/*
 * Takes from the front of `rest` as much as lies in one child region, which it returns, or in none.
 */
static struct plan_node *next_part(const struct plan_node *node, vmsim_range_t *rest,
                                   vmsim_range_t *part)
{
    const struct range_index *index = &node->region.vmar.children;
    struct range_cursor cursor;
    bool more = range_index_seek(index, rest->start, &cursor);
    while (more && !node_at(&cursor) && range_at(&cursor).end < rest->end) {
        more = range_index_next(index, &cursor);
    }
    struct plan_node *child = more ? node_at(&cursor) : NULL;
    *part = *rest;
    if (child) {
        const vmsim_range_t range = range_at(&cursor);
        child = range.start <= rest->start ? child : NULL;
        part->end = min_u64(rest->end, child ? range.end : range.start);
    }
    rest->start = part->end;
    return child;
}

struct plan_node *plan_tree_owner(const struct plan_tree *tree, vmsim_range_t range)
{
    for (struct plan_node *node = tree->root;;) {
        vmsim_range_t rest = range;
        vmsim_range_t part;
        struct plan_node *child = next_part(node, &rest, &part);
        if (!range_is_empty(rest)) {
            return NULL;
        }
        if (!child) {
            return node;
        }
        node = child;
    }
}

static bool occupy(struct plan_node *node, vmsim_range_t range)
{
    node->region.mapped_bytes += range_size(range);
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range);) {
        struct plan_node *child = next_part(node, &range, &part);
        ok = child ? occupy(child, part) : insert(vmar_of(node), part, NULL);
    }
    return ok;
}

/* All of the range is mapped. The policies hear of it once, however many entries it covers. */
static bool cut_out(struct vmar *vmar, vmsim_range_t range)
{
    struct range_cursor cursor;
    while (range_index_seek(&vmar->children, range.start, &cursor) &&
           range_at(&cursor).start < range.end) {
        if (!range_index_cut(&vmar->children, &cursor, range_intersect(range, range_at(&cursor)))) {
            return false;
        }
    }
    region_freed(vmar, range);
    return true;
}

static bool vacate(struct plan_tree *tree, struct plan_node *node, vmsim_range_t range)
{
    node->region.mapped_bytes -= range_size(range);
    set_room(node, UNKNOWN_ROOM);
    if (node->region.mapped_bytes == 0 && node != tree->root) {
        note_idle(tree, node);
    }
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range);) {
        struct plan_node *child = next_part(node, &range, &part);
        ok = child ? vacate(tree, child, part) : cut_out(vmar_of(node), part);
    }
    return ok;
}

/* Leaves only the regions. It needs no memory, so it is the way out when a notice finds none. */
static void forget_mappings(struct plan_tree *tree, struct plan_node *node)
{
    struct vmar *vmar = vmar_of(node);
    placers_free(vmar);
    node->region.mapped_bytes = 0;
    set_room(node, UNKNOWN_ROOM);
    struct range_cursor cursor;
    for (uint64_t address = 0; range_index_seek(&vmar->children, address, &cursor);) {
        address = range_at(&cursor).end;
        if (node_at(&cursor)) {
            note_idle(tree, node_at(&cursor));
            forget_mappings(tree, node_at(&cursor));
        } else {
            vmar->used_bytes -= range_size(range_at(&cursor));
            range_index_remove(&vmar->children, &cursor);
        }
    }
    tree->is_filled = false;
}

void plan_tree_occupy(struct plan_tree *tree, vmsim_range_t range)
{
    if (tree->is_filled && !occupy(tree->root, range)) {
        forget_mappings(tree, tree->root);
    }
}

void plan_tree_vacate(struct plan_tree *tree, vmsim_range_t range)
{
    if (tree->is_filled && !vacate(tree, tree->root, range)) {
        forget_mappings(tree, tree->root);
    }
}

bool plan_tree_fill(struct plan_tree *tree)
{
    if (tree->is_filled) {
        return true;
    }
    tree->is_filled = true;
    struct range_cursor cursor;
    for (bool more = range_index_seek(&tree->host->children, 0, &cursor); more && tree->is_filled;
         more = range_index_next(&tree->host->children, &cursor)) {
        plan_tree_occupy(tree, range_at(&cursor));
    }
    return tree->is_filled;
}

/* Each family is copied from its oldest member on, so that it keeps its order. */
static bool copy_regions(struct plan_tree *tree, struct plan_node *copy,
                         const struct plan_node *original)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&original->oldest, 0, &cursor); more;
         more = range_index_next(&original->oldest, &cursor)) {
        const struct plan_node *twin = item_at(&cursor);
        do {
            struct plan_node *child =
                plan_tree_add(tree, copy, twin->spec, twin->key, twin->region.vmar.child.range);
            if (!child || !copy_regions(tree, child, twin)) {
                return false;
            }
            child->secret = twin->secret;
            twin = newer_in_ring(twin);
        } while (twin != item_at(&cursor));
    }
    return true;
}

static bool copy_policy_state(struct plan_node *copy, const struct plan_node *original)
{
    const struct range_index *children = &original->region.vmar.children;
    bool ok = placers_copy(&original->region.vmar, vmar_of(copy)) == VMSIM_OK;
    struct range_cursor cursor;
    for (bool more = range_index_seek(children, 0, &cursor); ok && more;
         more = range_index_next(children, &cursor)) {
        struct range_cursor twin;
        if (node_at(&cursor) &&
            range_index_seek(&vmar_of(copy)->children, range_at(&cursor).start, &twin)) {
            ok = copy_policy_state(node_at(&twin), node_at(&cursor));
        }
    }
    return ok;
}

/* The policies' state comes last, so that it gets no notices of what it already knows. */
bool plan_tree_copy(struct plan_tree *tree, struct vmar *host, const struct plan_tree *original)
{
    return plan_tree_open(tree, host, original->root->spec) &&
           copy_regions(tree, tree->root, original->root) && plan_tree_fill(tree) &&
           copy_policy_state(tree->root, original->root);
}
