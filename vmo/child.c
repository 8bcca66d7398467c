/* Snapshots, slices and references. Their checks are in Zircon's order. */
#include "handles/signals.h"
#include "vmo/owner.h"

#include <assert.h>

static void adopt(struct vmo *parent, struct vmo *child)
{
    child->parent = parent;
    child->cache_policy = parent->cache_policy;
    list_append(&parent->children, &child->sibling);
    parent->child_count++;
    signals_update(&parent->object, VMSIM_SIGNAL_ZERO_CHILDREN, 0);
}

static void write_protect(struct vmo *owner, vmsim_range_t indexes)
{
    for (struct link *link = owner->observers.next; link != &owner->observers; link = link->next) {
        struct vmo_observer *observer = CONTAINER_OF(link, struct vmo_observer, link);
        observer->calls->write_protect(observer, offsets_of(owner, indexes));
    }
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
        /* The owner's mappings must fault again before they write. */
        write_protect(owner, indexes);
    }
    return status;
}

vmsim_status_t vmo_snapshot(struct vmo *parent, uint64_t offset, uint64_t size, uint32_t flags,
                            struct vmo **child)
{
    assert((flags & ~(VMSIM_VMO_RESIZABLE | VMSIM_VMO_IMMUTABLE)) == 0);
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
    if (parent->cache_policy != 0 || owner_has_pins(parent->owner, seen)) {
        return VMSIM_BAD_STATE;
    }
    struct vmo *created;
    vmsim_status_t status = vmo_create(core_of(parent), size, flags | VMSIM_VMO_SNAPSHOT, &created);
    if (status != VMSIM_OK) {
        return status;
    }
    status = share_pages(created, parent->owner, indexes_of(parent, seen));
    if (status != VMSIM_OK) {
        object_release(&created->object);
        return status;
    }
    adopt(parent, created);
    list_append(&parent->owner->family, &created->family);
    *child = created;
    return VMSIM_OK;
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
