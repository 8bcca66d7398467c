/* An object's life, its sizes, and the upkeep of its page list. */
#include "handles/signals.h"
#include "vmo/layer.h"

#include <assert.h>

enum { MAX_CACHE_POLICY = 3 };

static uint32_t release_page(void *context, uint64_t index, page_t page)
{
    (void)index;
    struct vmo *owner = context;
    owner->swapped_pages -= page_in_swap(page);
    page_release(core_of(owner), page);
    return 0;
}

vmsim_status_t owner_set_page(struct vmo *owner, uint64_t index, page_t page)
{
    assert(owner->owner == owner);
    const page_t old = page_list_get(&owner->pages, index);
    if (page_list_set(&owner->pages, index, page) != VMSIM_OK) {
        page_release(core_of(owner), page);
        return VMSIM_NO_MEMORY;
    }
    /* Also where there was no page: mappings that read there show the zero frame. */
    owner_invalidate(owner, (vmsim_range_t){index, index + 1});
    owner->swapped_pages += page_in_swap(page);
    if (old) {
        release_page(owner, index, old);
    }
    return VMSIM_OK;
}

void vmo_drop(struct vmo *owner, vmsim_range_t offsets)
{
    assert(owner->owner == owner);
    owner_invalidate(owner, indexes_of(owner, offsets));
    page_list_edit(&owner->pages, indexes_of(owner, offsets), release_page, owner);
}

bool owner_has_pins(const struct vmo *owner, vmsim_range_t offsets)
{
    vmsim_range_t rest = indexes_of(owner, offsets);
    for (page_t page; owner->pinned_pages > 0 && (page = take_next_page(owner, &rest));) {
        if (page_is_pinned(core_of(owner), page)) {
            return true;
        }
    }
    return false;
}

/* Its children pass to its parent. */
static void leave_relatives(struct vmo *vmo)
{
    while (!list_is_empty(&vmo->children)) {
        struct vmo *child = CONTAINER_OF(vmo->children.next, struct vmo, sibling);
        child->parent = vmo->parent;
        list_remove(&child->sibling);
        if (vmo->parent) {
            list_append(&vmo->parent->children, &child->sibling);
            vmo->parent->child_count++;
        }
    }
    if (vmo->parent) {
        if (--vmo->parent->child_count == 0) {
            signals_update(&vmo->parent->object, 0, VMSIM_SIGNAL_ZERO_CHILDREN);
        }
        list_remove(&vmo->sibling);
    }
    list_remove(&vmo->family);
}

void vmo_disown(struct vmo *snapshot)
{
    assert(snapshot->flags & VMSIM_VMO_SNAPSHOT);
    leave_relatives(snapshot);
    snapshot->parent = NULL;
    snapshot->root_offset = 0;
    snapshot->flags &= ~VMSIM_VMO_SNAPSHOT;
}

static void finish_vmo(struct object *object)
{
    struct vmo *vmo = as_vmo(object);
    leave_relatives(vmo);
    if (vmo->owner != vmo) {
        vmo->owner->views--;
        object_release(&vmo->owner->object);
        return;
    }
    if (vmo->reported && object->core->watcher) {
        object->core->watcher(
            object->core->watcher_context,
            &(vmsim_event_t){.kind = VMSIM_EVENT_OBJECT_END, .koid = object->koid});
    }
    if (vmo->layer) {
        layer_finish(vmo);
    }
    vmo_drop(vmo, (vmsim_range_t){0, vmo->size});
    list_remove(&vmo->discardable);
    list_remove(&vmo->clock);
    object->core->reclaim.clock_length--;
}

struct vmo *vmo_new(struct core *core, struct vmo *owner, uint32_t flags)
{
    assert(!owner || owner->owner == owner);
    static const struct object_class class = {
        .type = VMSIM_OBJECT_VMO, .size = sizeof(struct vmo), .finish = finish_vmo};
    struct vmo *vmo = object_create(core, &class);
    if (!vmo) {
        return NULL;
    }
    vmo->object.signals = VMSIM_SIGNAL_ZERO_CHILDREN;
    vmo->flags = flags | (owner ? owner->flags & VMSIM_VMO_PAGER_BACKED : 0);
    vmo->owner = owner ? owner : vmo;
    vmo->pages.pool = &core->pool;
    list_init(&vmo->children);
    list_init(&vmo->observers);
    list_init(&vmo->family);
    list_init(&vmo->discardable);
    if (owner) {
        owner->views++;
        object_retain(&owner->object);
    } else {
        list_append(&core->reclaim.clock, &vmo->clock);
        core->reclaim.clock_length++;
    }
    return vmo;
}

vmsim_status_t vmo_create(struct core *core, uint64_t size, uint32_t flags, struct vmo **vmo)
{
    if (size > VMSIM_VMO_MAX_SIZE) {
        return VMSIM_OUT_OF_RANGE;
    }
    struct vmo *created = vmo_new(core, NULL, flags);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->size = align_up(size, core_page_size(core));
    created->stream_size = size;
    *vmo = created;
    return VMSIM_OK;
}

/* Every frame of the run is given to the object or freed, even after a failure. */
static vmsim_status_t adopt_run(struct vmo *vmo, frame_t first, uint64_t count)
{
    vmsim_status_t status = VMSIM_OK;
    for (frame_t frame = first; frame - first < count; frame++) {
        if (status == VMSIM_OK) {
            status = owner_set_page(vmo, frame - first, page_of_frame(frame));
        } else {
            page_release(core_of(vmo), page_of_frame(frame));
        }
    }
    return status;
}

vmsim_status_t vmo_create_contiguous(struct core *core, const struct frame_run *run,
                                     struct vmo **vmo)
{
    struct vmo *created = vmo_new(core, NULL, VMSIM_VMO_CONTIGUOUS);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    frame_t first;
    vmsim_status_t status = obtain_run(created, run, &first);
    if (status == VMSIM_OK) {
        created->size = run->count * core_page_size(core);
        status = adopt_run(created, first, run->count);
    }
    if (status != VMSIM_OK) {
        object_release(&created->object);
        return status;
    }
    *vmo = created;
    return VMSIM_OK;
}

vmsim_status_t vmo_resize(struct vmo *vmo, uint64_t size)
{
    struct vmo *owner = vmo->owner;
    uint64_t rounded;
    if (!checked_align_up(size, page_size_of(vmo), &rounded)) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (!(vmo->flags & VMSIM_VMO_RESIZABLE)) {
        return VMSIM_UNAVAILABLE;
    }
    if (size > VMSIM_VMO_MAX_SIZE) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (rounded > UINT64_MAX - owner->root_offset) {
        return VMSIM_INVALID_ARGS;
    }
    const vmsim_range_t cut = {min_u64(rounded, owner->size), owner->size};
    if (owner_has_pins(owner, cut)) {
        return VMSIM_BAD_STATE;
    }
    /* As in Zircon, a pager can neither delay nor refuse the new size. */
    const vmsim_status_t zeroed =
        size < cut.start ? vmo_zero(owner, size, cut.start - size) : VMSIM_OK;
    if (zeroed == VMSIM_NO_MEMORY ||
        (owner->layer && layer_resize(owner, rounded >> page_shift_of(vmo)) != VMSIM_OK)) {
        return VMSIM_NO_MEMORY;
    }
    vmo_drop(owner, cut);
    owner->size = rounded;
    owner->stream_size = size;
    return zeroed == VMSIM_SHOULD_WAIT ? zeroed : VMSIM_OK;
}

/* A pager is told of the zeros within the new stream size, and not of those past it. */
static vmsim_status_t zero_for_stream(struct vmo *owner, uint64_t kept, uint64_t size)
{
    const vmsim_range_t past = {align_up(size, page_size_of(owner)), owner->size};
    if (owner_has_pins(owner, past)) {
        return VMSIM_BAD_STATE;
    }
    vmsim_status_t status = vmo_zero(owner, kept, past.start - kept);
    if (status == VMSIM_OK) {
        status = root_untrack(as_root(owner), indexes_of(owner, past));
    }
    if (status == VMSIM_OK) {
        vmo_drop(owner, past);
    }
    return status;
}

vmsim_status_t vmo_set_stream_size(struct vmo *vmo, uint64_t size)
{
    if (vmo->flags & VMSIM_VMO_CONTIGUOUS) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (size == vmo_stream_size(vmo)) {
        return VMSIM_OK;
    }
    if (size > vmo_size(vmo)) {
        return VMSIM_OUT_OF_RANGE;
    }
    /* Zeroing also unmaps, which mappings that fault beyond the stream rely on. */
    const uint64_t kept = min_u64(size, vmo_stream_size(vmo));
    struct vmo *sized = vmo->flags & VMSIM_VMO_REFERENCE ? vmo->owner : vmo;
    const vmsim_status_t status = as_root(sized) ? zero_for_stream(sized, kept, size)
                                                 : vmo_zero(vmo, kept, vmo_size(vmo) - kept);
    if (status == VMSIM_OK) {
        sized->stream_size = size;
    }
    return status;
}

vmsim_status_t vmo_set_cache_policy(struct vmo *vmo, uint32_t policy)
{
    if (policy > MAX_CACHE_POLICY) {
        return VMSIM_INVALID_ARGS;
    }
    if (vmo->owner != vmo || vmo->parent || vmo->child_count > 0 || vmo->views > 0 ||
        vmo->pinned_pages > 0 || !list_is_empty(&vmo->family) || !list_is_empty(&vmo->observers) ||
        (policy != 0 && (vmo->flags & (VMSIM_VMO_DISCARDABLE | VMSIM_VMO_PAGER_BACKED)))) {
        return VMSIM_BAD_STATE;
    }
    vmo->cache_policy = policy;
    return VMSIM_OK;
}
