#include "lab/replay/objects.h"

#include <assert.h>

void objects_init(struct objects *objects, struct core *core)
{
    objects->core = core;
    range_index_init(&objects->open, &core->pool, RANGE_LOOK_UP_ONLY);
}

void objects_destroy(struct objects *objects)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&objects->open, 0, &cursor); more;
         more = range_index_next(&objects->open, &cursor)) {
        struct vmo *vmo = item_at(&cursor);
        object_release(&vmo->object);
    }
    range_index_clear(&objects->open);
}

struct vmo *objects_find(const struct objects *objects, uint32_t number)
{
    struct vmo *vmo = range_index_find(&objects->open, number);
    assert(vmo);
    return vmo;
}

uint64_t objects_pages(const struct objects *objects)
{
    uint64_t pages = 0;
    struct range_cursor cursor;
    for (bool more = range_index_seek(&objects->open, 0, &cursor); more;
         more = range_index_next(&objects->open, &cursor)) {
        const struct vmo *vmo = item_at(&cursor);
        pages += vmo->pages.count;
    }
    return pages;
}

/* On larger pages an offset rounds up, as that of a mapping does. */
static vmsim_status_t create(struct objects *objects, const struct event *event)
{
    const struct extent *extent = &event->extent;
    struct vmo *vmo;
    const vmsim_status_t status =
        event->object.step == OBJECT_SNAPSHOT
            ? vmo_snapshot(objects_find(objects, event->object.parent),
                           align_up(extent->offset, core_page_size(objects->core)), extent->length,
                           VMSIM_VMO_RESIZABLE, &vmo)
            : vmo_create(objects->core, extent->length, VMSIM_VMO_RESIZABLE, &vmo);
    if (status != VMSIM_OK) {
        return status;
    }
    /* A trace is not bound by Zircon's limit on the sum of its ancestors' offsets. */
    vmo->root_offset = 0;
    object_set_name(&vmo->object, event->label);
    if (!range_index_add_key(&objects->open, extent->block, vmo)) {
        object_release(&vmo->object);
        return VMSIM_NO_MEMORY;
    }
    return VMSIM_OK;
}

/* A larger page goes only if all of it does. */
static void decommit(struct vmo *vmo, const struct extent *extent)
{
    const uint64_t page_size = core_page_size(vmo->object.core);
    const vmsim_range_t pages = {align_up(extent->offset, page_size),
                                 align_down(extent->offset + extent->length, page_size)};
    if (pages.start < pages.end) {
        vmo_drop(vmo, pages);
    }
}

vmsim_status_t objects_change(struct objects *objects, const struct event *event)
{
    const struct extent *extent = &event->extent;
    if (event->object.step == OBJECT_CREATE || event->object.step == OBJECT_SNAPSHOT) {
        return create(objects, event);
    }
    struct vmo *vmo = objects_find(objects, extent->block);
    switch (event->object.step) {
    case OBJECT_RESIZE:
        return vmo_resize(vmo, align_up(extent->length, core_page_size(objects->core)));
    case OBJECT_COMMIT:
        return vmo_commit(vmo, extent->offset, extent->length);
    case OBJECT_DECOMMIT:
        decommit(vmo, extent);
        return VMSIM_OK;
    default:
        range_index_take_key(&objects->open, extent->block);
        object_release(&vmo->object);
        return VMSIM_OK;
    }
}
