#include "vmo/vmo.h"

#include <string.h>

static uint32_t page_shift(const struct vmo *vmo)
{
    return vmo->object.core->arch->page_shift;
}

static struct frames *frames_of(const struct vmo *vmo)
{
    return &vmo->object.core->frames;
}

/* The pages that the bytes touch. They must end at or below VMO_MAX_SIZE. */
static vmsim_range_t page_indexes(const struct vmo *vmo, vmsim_range_t offsets)
{
    const uint64_t last_byte_of_page = core_page_size(vmo->object.core) - 1;
    return (vmsim_range_t){offsets.start >> page_shift(vmo),
                           (offsets.end + last_byte_of_page) >> page_shift(vmo)};
}

static void invalidate(struct vmo *vmo, vmsim_range_t offsets)
{
    for (struct link *link = vmo->observers.next; link != &vmo->observers; link = link->next) {
        struct vmo_observer *observer = CONTAINER_OF(link, struct vmo_observer, link);
        observer->invalidate(observer, offsets);
    }
}

static uint32_t release_page(void *frames, uint64_t index, uint32_t value)
{
    (void)index;
    frame_release(frames, value - 1);
    return 0;
}

static void drop_pages(struct vmo *vmo, vmsim_range_t offsets)
{
    invalidate(vmo, offsets);
    page_list_edit(&vmo->pages, page_indexes(vmo, offsets), release_page, frames_of(vmo));
}

static void finish_vmo(struct object *object)
{
    struct vmo *vmo = CONTAINER_OF(object, struct vmo, object);
    drop_pages(vmo, (vmsim_range_t){0, vmo->size});
}

vmsim_status_t vmo_create(struct core *core, uint64_t size, bool resizable, struct vmo **vmo)
{
    static const struct object_class class = {VMSIM_OBJECT_VMO, sizeof(struct vmo), finish_vmo};
    if (size > VMO_MAX_SIZE) {
        return VMSIM_OUT_OF_RANGE;
    }
    struct vmo *created = object_create(core, &class);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->pages.pool = &core->pool;
    list_init(&created->observers);
    created->size = align_up(size, core_page_size(core));
    created->resizable = resizable;
    *vmo = created;
    return VMSIM_OK;
}

vmsim_status_t vmo_resize(struct vmo *vmo, uint64_t size)
{
    if (!vmo->resizable) {
        return VMSIM_UNAVAILABLE;
    }
    if (size > VMO_MAX_SIZE) {
        return VMSIM_OUT_OF_RANGE;
    }
    const uint64_t rounded = align_up(size, core_page_size(vmo->object.core));
    if (rounded < vmo->size) {
        drop_pages(vmo, (vmsim_range_t){rounded, vmo->size});
    }
    vmo->size = rounded;
    return VMSIM_OK;
}

vmsim_status_t vmo_check_range(const struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return offset <= vmo->size && size <= vmo->size - offset ? VMSIM_OK : VMSIM_OUT_OF_RANGE;
}

static vmsim_status_t commit_page(struct vmo *vmo, uint64_t index, frame_t *frame)
{
    vmsim_status_t status = frames_alloc(frames_of(vmo), frame);
    if (status != VMSIM_OK) {
        return status;
    }
    status = page_list_set(&vmo->pages, index, *frame + 1);
    if (status != VMSIM_OK) {
        frame_release(frames_of(vmo), *frame);
        return status;
    }
    /* Mappings that read this page still show the zero frame. */
    invalidate(vmo, (vmsim_range_t){index << page_shift(vmo), (index + 1) << page_shift(vmo)});
    return VMSIM_OK;
}

vmsim_status_t vmo_page(struct vmo *vmo, uint64_t offset, bool for_writing, struct vmo_page *page)
{
    if (offset >= vmo->size) {
        return VMSIM_OUT_OF_RANGE;
    }
    const uint64_t index = offset >> page_shift(vmo);
    const uint32_t value = page_list_get(&vmo->pages, index);
    if (value != 0) {
        *page = (struct vmo_page){value - 1, true};
        return VMSIM_OK;
    }
    *page = (struct vmo_page){ZERO_FRAME, for_writing};
    return for_writing ? commit_page(vmo, index, &page->frame) : VMSIM_OK;
}

static uint32_t count_page(void *context, uint64_t index, uint32_t value)
{
    (void)index;
    uint64_t *count = context;
    ++*count;
    return value;
}

vmsim_status_t vmo_commit(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_status_t status = vmo_check_range(vmo, offset, size);
    if (status != VMSIM_OK || size == 0) {
        return status;
    }
    const vmsim_range_t indexes = page_indexes(vmo, (vmsim_range_t){offset, offset + size});
    uint64_t present = 0;
    page_list_edit(&vmo->pages, indexes, count_page, &present);
    if (range_size(indexes) - present > frames_of(vmo)->total - frames_of(vmo)->in_use) {
        return VMSIM_NO_MEMORY;
    }
    for (uint64_t index = indexes.start; index < indexes.end && status == VMSIM_OK; index++) {
        struct vmo_page page;
        status = vmo_page(vmo, index << page_shift(vmo), true, &page);
    }
    return status;
}

vmsim_status_t vmo_decommit(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    const vmsim_status_t status = vmo_check_range(vmo, offset, size);
    if (status != VMSIM_OK || size == 0) {
        return status;
    }
    if (!is_aligned(offset | size, core_page_size(vmo->object.core))) {
        return VMSIM_INVALID_ARGS;
    }
    drop_pages(vmo, (vmsim_range_t){offset, offset + size});
    return VMSIM_OK;
}

vmsim_status_t vmo_read(struct vmo *vmo, uint64_t offset, void *buffer, size_t size)
{
    const uint64_t page_size = core_page_size(vmo->object.core);
    uint8_t *target = buffer;
    vmsim_status_t status = vmo_check_range(vmo, offset, size);
    for (size_t done = 0, count = 0; done < size && status == VMSIM_OK; done += count) {
        const size_t within = (offset + done) & (page_size - 1);
        count = min_u64(size - done, page_size - within);
        struct vmo_page page;
        status = vmo_page(vmo, offset + done, false, &page);
        if (status == VMSIM_OK) {
            memcpy(target + done, frame_bytes(frames_of(vmo), page.frame) + within, count);
        }
    }
    return status;
}

static vmsim_status_t writable_bytes(struct vmo *vmo, uint64_t offset, uint8_t **bytes)
{
    struct vmo_page page;
    const vmsim_status_t status = vmo_page(vmo, offset, true, &page);
    if (status != VMSIM_OK) {
        return status;
    }
    *bytes = frame_writable_bytes(frames_of(vmo), page.frame);
    return *bytes ? VMSIM_OK : VMSIM_NO_MEMORY;
}

vmsim_status_t vmo_write(struct vmo *vmo, uint64_t offset, const void *buffer, size_t size)
{
    const uint64_t page_size = core_page_size(vmo->object.core);
    const uint8_t *source = buffer;
    vmsim_status_t status = vmo_commit(vmo, offset, size);
    for (size_t done = 0, count = 0; done < size && status == VMSIM_OK; done += count) {
        const size_t within = (offset + done) & (page_size - 1);
        count = min_u64(size - done, page_size - within);
        uint8_t *bytes;
        status = writable_bytes(vmo, offset + done, &bytes);
        if (status == VMSIM_OK) {
            memcpy(bytes + within, source + done, count);
        }
    }
    return status;
}

struct audit {
    const struct vmo *vmo;
    const char *problem;
};

static uint32_t audit_page(void *context, uint64_t index, uint32_t value)
{
    struct audit *audit = context;
    if (index >= audit->vmo->size >> page_shift(audit->vmo)) {
        audit->problem = "an object holds a page beyond its size";
    } else if (frame_references(frames_of(audit->vmo), value - 1) == 0) {
        audit->problem = "an object holds a free frame";
    }
    return value;
}

const char *vmo_check(struct vmo *vmo)
{
    struct audit audit = {vmo, page_list_check(&vmo->pages)};
    if (!audit.problem) {
        page_list_edit(&vmo->pages, (vmsim_range_t){0, UINT64_MAX}, audit_page, &audit);
    }
    return audit.problem;
}
