/*
 * VM objects: sparse arrays of pages that read as zeros until they are written.
 *
 * An object holds one reference to each of its frames. Whoever maps the object registers an
 * observer, and the object tells its observers before a page changes frames. So a page-table entry
 * never outlives the page it names, and every mapping sees a commit, decommit or resize.
 *
 * All access goes through vmo_page, which says whether the frame may be written. A frame that
 * others can see, such as the zero frame, is handed out read-only, and a write gets a frame of the
 * object's own. Sharing frames between objects needs no more than that rule and their counts.
 */
#ifndef VMO_VMO_H
#define VMO_VMO_H

#include "handles/object.h"
#include "vmcore/list.h"
#include "vmo/page_list.h"

/* Zircon's limit. It is a whole number of pages on every architecture. */
#define VMO_MAX_SIZE (UINT64_MAX - 0xffff)

struct vmo_observer {
    struct link link;
    /* Must drop every translation of the object's bytes in `offsets`. */
    void (*invalidate)(struct vmo_observer *observer, vmsim_range_t offsets);
};

struct vmo {
    struct object object;
    struct page_list pages; /* frame numbers plus 1 */
    struct link observers;
    uint64_t size;
    bool resizable;
};

/* A page as a mapping may enter it. */
struct vmo_page {
    frame_t frame;
    bool writable;
};

/* Sizes round up to whole pages. */
vmsim_status_t vmo_create(struct core *core, uint64_t size, bool resizable, struct vmo **vmo);
vmsim_status_t vmo_resize(struct vmo *vmo, uint64_t size);

static inline void vmo_observe(struct vmo *vmo, struct vmo_observer *observer)
{
    list_append(&vmo->observers, &observer->link);
}

static inline uint64_t vmo_committed_bytes(const struct vmo *vmo)
{
    return vmo->pages.count * core_page_size(vmo->object.core);
}

/* VMSIM_OUT_OF_RANGE unless the bytes lie within the object. */
vmsim_status_t vmo_check_range(const struct vmo *vmo, uint64_t offset, uint64_t size);

/* The page that holds `offset`. For writing it is committed first. */
vmsim_status_t vmo_page(struct vmo *vmo, uint64_t offset, bool for_writing, struct vmo_page *page);

/* Rounds outwards. After VMSIM_NO_MEMORY some pages may be committed; no byte has changed. */
vmsim_status_t vmo_commit(struct vmo *vmo, uint64_t offset, uint64_t size);

/* Frees whole pages, which then read as zeros. */
vmsim_status_t vmo_decommit(struct vmo *vmo, uint64_t offset, uint64_t size);

vmsim_status_t vmo_read(struct vmo *vmo, uint64_t offset, void *buffer, size_t size);

/* Commits first, so that running out of frames writes nothing. */
vmsim_status_t vmo_write(struct vmo *vmo, uint64_t offset, const void *buffer, size_t size);

/* Null if every page is a live frame within the object's size; otherwise what is wrong. */
const char *vmo_check(struct vmo *vmo);

#endif
