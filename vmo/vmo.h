/*
 * VM objects: sparse arrays of pages that read as zeros until they are written.
 *
 * Whoever maps an object registers an observer, and the object tells its observers before a page
 * changes frames. So a page-table entry never outlives the page it names, and every mapping sees a
 * commit, a decommit, a resize or an eviction.
 *
 * A snapshot takes a reference to each of its parent's pages. A page with several holders is only
 * ever handed out read-only, and a holder that writes gets a copy. There is no chain to search or
 * to collapse: a look-up costs the same at any depth, relatives may close in any order, and a page
 * goes with its last holder.
 *
 * Slices and references hold no pages. They are views of an owner, and every operation on them is
 * passed on to it.
 *
 * A pager's pages come and go, so no snapshot can hold them. Such an object and its copy-on-write
 * children form a tree of layers instead: see vmo/layer.h. Any operation on one of them may return
 * VMSIM_SHOULD_WAIT, which vmo/request.h explains.
 */
#ifndef VMO_VMO_H
#define VMO_VMO_H

#include "handles/object.h"
#include "vmo/page_list.h"

#include <vmsim/vmsim.h>

struct layer;
struct vmo_observer;

/* Offsets are the owner's. */
struct vmo_observer_calls {
    /* Must drop every translation of those bytes. */
    void (*invalidate)(struct vmo_observer *observer, vmsim_range_t offsets);
    /* Must take write access out of those translations. */
    void (*write_protect)(struct vmo_observer *observer, vmsim_range_t offsets);
    /* Must clear their accessed bits, and return whether any was set. */
    bool (*age)(struct vmo_observer *observer, vmsim_range_t offsets);
};

struct vmo_observer {
    struct link link;
    const struct vmo_observer_calls *calls;
};

/* Who maps an object. vmar/census.c counts this, and keeps it here during one listing. */
struct vmo_census {
    uint64_t number;
    uint64_t mappings;
    uint64_t spaces;
};

struct vmo {
    struct object object;
    uint32_t flags; /* VMSIM_VMO_ */
    uint32_t cache_policy;
    struct vmo *owner; /* of the pages: itself, or an object that it holds a reference to */
    uint64_t base;     /* of a slice, in its owner */
    uint64_t size;     /* a reference uses its owner's two sizes */
    uint64_t stream_size;

    struct vmo *parent; /* holds no reference: passes to its own parent when that goes */
    struct link children;
    struct link sibling;
    uint64_t child_count;
    struct vmo_census census;

    /* The rest is used in owners only. */
    struct page_list pages; /* of page_t */
    struct layer *layer;    /* null unless it is pager-backed */
    uint64_t root_offset;   /* of a snapshot: its offset, added to those of its ancestors */
    struct link observers;
    struct link family; /* a ring of the owners that snapshots relate */
    struct link clock;
    struct link discardable;
    uint64_t views; /* slices and references, which may outlive the children that they came from */
    uint64_t swapped_pages;
    uint64_t pinned_pages;
    uint64_t pages_in;
    uint64_t pages_out;
    uint64_t pages_copied;
    uint64_t locks;
    bool discarded;
    bool reported; /* the watcher has heard of it, and so is told of its end */
};

/* A page as a mapping may enter it. */
struct vmo_page {
    frame_t frame;
    bool writable;
};

static inline struct vmo *as_vmo(struct object *object)
{
    return CONTAINER_OF(object, struct vmo, object);
}

static inline uint64_t vmo_size(const struct vmo *vmo)
{
    return (vmo->flags & VMSIM_VMO_REFERENCE ? vmo->owner : vmo)->size;
}

static inline uint64_t vmo_stream_size(const struct vmo *vmo)
{
    return (vmo->flags & VMSIM_VMO_REFERENCE ? vmo->owner : vmo)->stream_size;
}

static inline void vmo_observe(struct vmo *vmo, struct vmo_observer *observer)
{
    list_append(&vmo->owner->observers, &observer->link);
}

/* <vmsim/vmsim.h> has the contracts of the calls that are named like public ones. */

/* object.c. The flags are those of vmsim_vmo_create that concern the object. */
vmsim_status_t vmo_create(struct core *core, uint64_t size, uint32_t flags, struct vmo **vmo);
vmsim_status_t vmo_create_contiguous(struct core *core, const struct frame_run *run,
                                     struct vmo **vmo);
vmsim_status_t vmo_set_stream_size(struct vmo *vmo, uint64_t size);
vmsim_status_t vmo_set_cache_policy(struct vmo *vmo, uint32_t policy);

/* After VMSIM_SHOULD_WAIT it has the new size, but the rest of its last page is still to zero. */
vmsim_status_t vmo_resize(struct vmo *vmo, uint64_t size);

/* Makes a snapshot an ordinary object, with no relatives. Its pages may still be shared. */
void vmo_disown(struct vmo *snapshot);

/* child.c. `flags` may have VMSIM_VMO_RESIZABLE, and for a snapshot VMSIM_VMO_IMMUTABLE. */
vmsim_status_t vmo_snapshot_as(vmsim_child_kind_t kind, struct vmo *parent, uint64_t offset,
                               uint64_t size, uint32_t flags, struct vmo **child);
vmsim_status_t vmo_snapshot(struct vmo *parent, uint64_t offset, uint64_t size, uint32_t flags,
                            struct vmo **child);
vmsim_status_t vmo_slice(struct vmo *parent, uint64_t offset, uint64_t size, struct vmo **child);
vmsim_status_t vmo_reference(struct vmo *parent, uint32_t flags, struct vmo **child);

/* access.c. The page that holds `offset`, in memory. For writing, it is first made private. */
vmsim_status_t vmo_page(struct vmo *vmo, uint64_t offset, bool for_writing, struct vmo_page *page);

/* The same without changing anything. False if the page is not in memory, or cannot be accessed. */
bool vmo_peek(const struct vmo *vmo, uint64_t offset, struct vmo_page *page);

/* Whether the object holds a page at `offset`, in memory or in swap. */
bool vmo_has_page(const struct vmo *vmo, uint64_t offset);

/* Finds the lowest page in the range that is in memory. */
bool vmo_next_resident(const struct vmo *vmo, vmsim_range_t offsets, uint64_t *offset);

/* Whether these bytes may be read or written by call. */
vmsim_status_t vmo_check_transfer(struct vmo *vmo, uint64_t offset, uint64_t size);

/* Commits the pages and gives them host memory, so that a write need not run out half-way. */
vmsim_status_t vmo_prepare_write(struct vmo *vmo, uint64_t offset, uint64_t size);

/*
 * Gets the first page of a read or a write ready. If a pager must be asked, it is asked for the
 * later pages too. An object that has no pager is always ready.
 */
vmsim_status_t vmo_prepare_next(struct vmo *vmo, uint64_t offset, uint64_t size, bool for_writing);

/* After VMSIM_SHOULD_WAIT from an operation that began at `offset`: the bytes it is done with. */
uint64_t vmo_progress(const struct vmo *vmo, uint64_t offset);

/* These move one byte or more, within one page. */
vmsim_status_t vmo_read(struct vmo *vmo, uint64_t offset, void *buffer, size_t size);
vmsim_status_t vmo_write(struct vmo *vmo, uint64_t offset, const void *buffer, size_t size);

/* range_ops.c */
typedef vmsim_status_t vmo_range_op(struct vmo *vmo, uint64_t offset, uint64_t size);
vmo_range_op vmo_commit, vmo_decommit, vmo_zero, vmo_prefetch, vmo_unpin;

/* After VMSIM_SHOULD_WAIT, the pages before the one that is needed stay pinned. */
vmo_range_op vmo_pin;

/* Tells a pager that pinned pages will be written. Other objects need not know. */
vmo_range_op vmo_mark_dirty;

/* Calls one of the above, or a hint. VMSIM_OP_MAP_RANGE and VMSIM_OP_NONE are not for objects. */
vmsim_status_t vmo_operate(struct vmo *vmo, vmsim_range_op_t op, uint64_t offset, uint64_t size);

/* hints.c */
vmo_range_op vmo_dont_need, vmo_always_need;

/*
 * Frees the pages of a range, none of which may be pinned. Unlike a decommit, it is allowed on an
 * object that has snapshots.
 */
void vmo_drop(struct vmo *owner, vmsim_range_t offsets);

/* move.c */
vmsim_status_t vmo_move(struct vmo *target, uint64_t target_offset, struct vmo *source,
                        uint64_t source_offset, uint64_t size);

/* reclaim.c */
vmsim_status_t vmo_lock(struct vmo *vmo, bool *was_discarded);
vmsim_status_t vmo_unlock(struct vmo *vmo);

/* inspect.c */
vmsim_vmo_info_t vmo_describe(const struct vmo *vmo);
vmsim_usage_t vmo_usage(const struct vmo *vmo, vmsim_range_t offsets);

/* Null if the objects are sound, and are exactly the pages' holders; otherwise what is wrong. */
const char *vmo_check_all(const struct core *core);

#endif
