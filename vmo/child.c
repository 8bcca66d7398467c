/* Snapshots, slices and references. Their checks are in Zircon's order. */
#include "handles/signals.h"
#include "vmo/layer.h"

#include <assert.h>

static void adopt(struct vmo *parent, struct vmo *child)
{
    child->parent = parent;
    child->cache_policy = parent->cache_policy;
    list_append(&parent->children, &child->sibling);
    parent->child_count++;
    signals_update(&parent->object, VMSIM_SIGNAL_ZERO_CHILDREN, 0);
}

static vmsim_status_t share_pages(struct vmo *child, struct vmo *owner, vmsim_range_t indexes)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t rest = indexes;
    for (page_t page; status == VMSIM_OK && (page = take_next_page(owner, &rest));) {
        page_retain(core_of(owner), page);
        status = owner_set_page(child, rest.start - 1 - indexes.start, page);
    }
    if (status == VMSIM_OK) {
        owner_write_protect(owner, indexes);
    }
    return status;
}

/* The root index at which a child stops seeing the owner, if it sees these indexes of it. */
static uint64_t limit_for(const struct vmo *owner, vmsim_range_t seen)
{
    return start_of(owner) + seen.end;
}

/* Repeats, in a snapshot's layer, what its parent has zeroed. */
static bool copy_runs(struct vmo *child, const struct vmo *owner, vmsim_range_t seen)
{
    for (vmsim_range_t rest = seen; !range_is_empty(rest);) {
        vmsim_range_t run = rest;
        const enum run_state state = run_map_leading(&owner->layer->runs, &run);
        if (!run_map_set(&child->layer->runs,
                         (vmsim_range_t){run.start - seen.start, run.end - seen.start}, state)) {
            return false;
        }
        rest.start = run.end;
    }
    return true;
}

/* Shares the owner's own pages. If it is pager-backed, the two lie side by side on one layer. */
static vmsim_status_t take_snapshot(struct vmo *child, struct vmo *owner, vmsim_range_t seen)
{
    const struct layer *layer = owner->layer;
    if (layer &&
        !(layer_create(child, layer->below, min_u64(layer->limit, limit_for(owner, seen))) &&
          copy_runs(child, owner, seen))) {
        return VMSIM_NO_MEMORY;
    }
    const vmsim_status_t status = share_pages(child, owner, seen);
    if (status == VMSIM_OK) {
        list_append(&owner->family, &child->family);
    }
    return status;
}

/* Whether the layer shows only what is below it, or zeros past its limit, at these root indexes. */
static bool is_transparent(const struct layer *layer, vmsim_range_t root_indexes)
{
    if (range_is_empty(root_indexes)) {
        return true;
    }
    const uint64_t start = start_of(layer->vmo);
    const vmsim_range_t indexes = {root_indexes.start - start, root_indexes.end - start};
    vmsim_range_t run = indexes;
    return run_map_leading(&layer->runs, &run) == RUN_NONE && run.end == indexes.end &&
           !take_next_page(layer->vmo, &run);
}

/* Lays the child on the nearest layer that has anything of its own to show it. */
static vmsim_status_t lay_above(struct vmo *child, const struct vmo *owner, vmsim_range_t seen)
{
    struct layer *below = owner->layer;
    uint64_t limit = limit_for(owner, seen);
    while (below->below && is_transparent(below, (vmsim_range_t){start_of(child), limit})) {
        limit = min_u64(limit, below->limit);
        below = below->below;
    }
    return layer_create(child, below, limit) ? VMSIM_OK : VMSIM_NO_MEMORY;
}

/* Whether the child will share its parent's own pages, rather than look through to them. */
static bool is_true_snapshot(vmsim_child_kind_t kind, const struct vmo *owner)
{
    return !owner->layer || !list_is_empty(&owner->family) ||
           (kind == VMSIM_CHILD_SNAPSHOT_MODIFIED && !as_root(owner));
}

static vmsim_status_t check_snapshot(vmsim_child_kind_t kind, const struct vmo *parent,
                                     vmsim_range_t seen)
{
    const struct vmo *owner = parent->owner;
    const struct layer *layer = owner->layer;
    if (parent->cache_policy != 0) {
        return VMSIM_BAD_STATE;
    }
    if (layer && kind == VMSIM_CHILD_SNAPSHOT) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (!is_true_snapshot(kind, owner)) {
        return VMSIM_OK;
    }
    if (layer && (parent->flags & VMSIM_VMO_SLICE)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (owner_has_pins(owner, seen)) {
        return VMSIM_BAD_STATE;
    }
    /* Zircon takes no snapshot in a chain of children. */
    return layer && (!list_is_empty(&layer->above) || layer->below->below) ? VMSIM_NOT_SUPPORTED
                                                                           : VMSIM_OK;
}

vmsim_status_t vmo_snapshot_as(vmsim_child_kind_t kind, struct vmo *parent, uint64_t offset,
                               uint64_t size, uint32_t flags, struct vmo **child)
{
    assert((flags & ~(VMSIM_VMO_RESIZABLE | VMSIM_VMO_IMMUTABLE)) == 0);
    struct vmo *owner = parent->owner;
    uint64_t end;
    if ((parent->flags & VMSIM_VMO_CONTIGUOUS) || !is_aligned(offset, page_size_of(parent))) {
        return VMSIM_INVALID_ARGS;
    }
    if (size > VMSIM_VMO_MAX_SIZE ||
        !checked_add(offset, align_up(size, page_size_of(parent)), &end)) {
        return VMSIM_OUT_OF_RANGE;
    }
    const vmsim_range_t seen = {parent->base + min_u64(offset, vmo_size(parent)),
                                parent->base + min_u64(end, vmo_size(parent))};
    vmsim_status_t status = check_snapshot(kind, parent, seen);
    if (status != VMSIM_OK) {
        return status;
    }
    if (end > UINT64_MAX - (owner->root_offset + parent->base)) {
        return VMSIM_INVALID_ARGS;
    }
    struct vmo *created;
    status = vmo_create(core_of(parent), size, flags | VMSIM_VMO_SNAPSHOT, &created);
    if (status != VMSIM_OK) {
        return status;
    }
    created->root_offset = owner->root_offset + parent->base + offset;
    status = is_true_snapshot(kind, owner) ? take_snapshot(created, owner, indexes_of(owner, seen))
                                           : lay_above(created, owner, indexes_of(owner, seen));
    if (status != VMSIM_OK) {
        object_release(&created->object);
        return status;
    }
    adopt(parent, created);
    *child = created;
    return VMSIM_OK;
}

vmsim_status_t vmo_snapshot(struct vmo *parent, uint64_t offset, uint64_t size, uint32_t flags,
                            struct vmo **child)
{
    return vmo_snapshot_as(VMSIM_CHILD_SNAPSHOT, parent, offset, size, flags, child);
}

vmsim_status_t vmo_slice(struct vmo *parent, uint64_t offset, uint64_t size, struct vmo **child)
{
    const uint32_t contiguous = parent->flags & VMSIM_VMO_CONTIGUOUS;
    vmsim_range_t offsets;
    if (size > VMSIM_VMO_MAX_SIZE) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (!is_aligned(offset, page_size_of(parent)) ||
        locate(parent, offset, align_up(size, page_size_of(parent)), &offsets) != VMSIM_OK) {
        return VMSIM_INVALID_ARGS;
    }
    if (parent->owner->flags & VMSIM_VMO_RESIZABLE) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (parent->cache_policy != 0 && !contiguous) {
        return VMSIM_BAD_STATE;
    }
    struct vmo *created = vmo_new(core_of(parent), parent->owner, VMSIM_VMO_SLICE | contiguous);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->base = offsets.start;
    created->size = range_size(offsets);
    created->stream_size = contiguous ? 0 : size;
    adopt(parent, created);
    *child = created;
    return VMSIM_OK;
}

vmsim_status_t vmo_reference(struct vmo *parent, uint32_t flags, struct vmo **child)
{
    assert((flags & ~VMSIM_VMO_RESIZABLE) == 0);
    if ((parent->flags & (VMSIM_VMO_SLICE | VMSIM_VMO_CONTIGUOUS)) ||
        (flags & ~parent->flags & VMSIM_VMO_RESIZABLE)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (parent->cache_policy != 0) {
        return VMSIM_BAD_STATE;
    }
    struct vmo *created = vmo_new(core_of(parent), parent->owner, VMSIM_VMO_REFERENCE | flags);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    adopt(parent, created);
    *child = created;
    return VMSIM_OK;
}
