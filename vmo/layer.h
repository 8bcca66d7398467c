/*
 * What the files of vmo/ share about pager-backed objects. Higher layers use vmo/pager.h.
 *
 * A pager's object is the root of a tree of layers, and each copy-on-write child is a layer above
 * it. Where a layer has no page, the one below shows through, as far as the layer's limit. Slices
 * and references are views of a layer, as they are of any owner.
 *
 * A child's pages are ordinary ones, which may be shared and swapped. The root's are neither: a
 * clean one is evicted and read again, and a dirty one stays in memory. The root's state at an
 * index is told by its page list and its runs together:
 *
 *     run             with a page    without one
 *     RUN_NONE        clean          absent
 *     RUN_ZERO                       clean zeros, from a hole that was supplied
 *     RUN_UNTRACKED                  a zero range past the stream size
 *     RUN_DIRTY       dirty          a dirty zero range
 *     RUN_CLEANING    cleaning       a cleaning zero range
 *
 * A child uses only RUN_ZERO, to hide what is below a part that was zeroed. Its pages cover that.
 *
 * Indexes are an owner's own unless they are called root indexes. Nothing here recurses, so a tree
 * may have any depth.
 */
#ifndef VMO_LAYER_H
#define VMO_LAYER_H

#include "vmo/owner.h"
#include "vmo/request.h"
#include "vmo/run_map.h"

struct layer {
    struct vmo *vmo;
    struct root *root;
    struct layer *below; /* null for the root. A layer just above the root holds its object */
    struct link above;
    struct link sibling;
    uint64_t limit; /* a root index. From here on, nothing below shows through */
    struct run_map runs;
    /*
     * If a child goes while others lie above it, this object takes over its layer and its pages.
     * It is made beforehand, since going cannot fail.
     */
    struct vmo *heir;
};

struct root {
    struct layer layer;
    struct page_source *source;
    struct page_list hints; /* see hints.c */
    struct link unwanted;   /* in the core's list, if it may have pages hinted as not needed */
    vmsim_range_t in_use;   /* pages that the current operation must not lose to eviction */
    bool modified;
};

/* What an object shows at some of its indexes. */
struct content {
    enum { CONTENT_PAGE, CONTENT_ZEROS, CONTENT_ABSENT } kind;
    vmsim_range_t indexes; /* that all have this content: just one, for a page */
    struct vmo *holder;    /* the owner in whose layer the search ended */
    uint64_t holder_index; /* of the first of them */
    page_t page;
};

enum page_use {
    USE_READ,
    USE_COMMIT, /* the object gets a page of its own, which stays clean if it can */
    USE_WRITE,
};

/* The root whose object this is, or null for any other object. */
static inline struct root *as_root(const struct vmo *vmo)
{
    return vmo->layer && !vmo->layer->below ? vmo->layer->root : NULL;
}

/* The root index of the owner's first page. */
static inline uint64_t start_of(const struct vmo *owner)
{
    return owner->root_offset >> page_shift_of(owner);
}

/* The root's indexes for a server's call: VMSIM_OUT_OF_RANGE, or VMSIM_BAD_STATE after a detach. */
static inline vmsim_status_t locate_attached(const struct vmo *vmo, uint64_t offset, uint64_t size,
                                             vmsim_range_t *indexes)
{
    vmsim_range_t offsets;
    if (locate(vmo, offset, size, &offsets) != VMSIM_OK) {
        return VMSIM_OUT_OF_RANGE;
    }
    *indexes = indexes_of(vmo, offsets);
    return as_root(vmo)->source->detached ? VMSIM_BAD_STATE : VMSIM_OK;
}

/* layer.c */

/* Makes a new object a root, which takes over the source. False if memory is short. */
bool layer_create_root(struct vmo *vmo, struct page_source *source);

/*
 * Makes a new object a child that shows what `below` does, up to a root index. Its root offset must
 * be set. False if memory is short.
 */
bool layer_create(struct vmo *vmo, struct layer *below, uint64_t limit);

/* For an object's end, before its pages are freed. It may pass those to its heir. */
void layer_finish(struct vmo *owner);

/* Returns the next of the layers above `top`, or null. Start from `top` itself. */
struct layer *layer_next_above(const struct layer *top, const struct layer *current);

/* The indexes at which `above` may show these pages of the owner below it. */
vmsim_range_t layer_shown_by(const struct layer *above, const struct vmo *owner,
                             vmsim_range_t indexes);

/* Finds the content at the start of a range that is not empty. */
struct content layer_look_up(struct vmo *owner, vmsim_range_t indexes);

/* Null if the owner's layer is sound; otherwise what is wrong. */
const char *layer_check(const struct vmo *owner);

/* layer_access.c */

/* Gets the first of these pages ready for the use. A request may cover the others too. */
vmsim_status_t layer_obtain(struct vmo *owner, vmsim_range_t wanted, enum page_use use);

/* Like vmo_peek. */
bool layer_peek(struct vmo *owner, uint64_t index, struct vmo_page *page);

vmsim_status_t layer_prefetch(struct vmo *owner, vmsim_range_t indexes);

/* Makes a child's pages in the range all that it shows there, without changing a byte. */
vmsim_status_t layer_copy_up(struct vmo *child, vmsim_range_t indexes);

/*
 * Gives the root a page at each index, and sets their state. None may be absent. If it fails, it
 * has changed nothing.
 */
vmsim_status_t root_commit(struct root *root, vmsim_range_t indexes, enum run_state state);

/* layer_change.c. Each prepares for a change to the page list, which the caller then makes. */

/* The pages are to be freed, or cleared if they are pinned. */
vmsim_status_t layer_zero(struct vmo *owner, vmsim_range_t indexes);

/* The owner is to have this many pages, with a stream that reaches into the last. */
vmsim_status_t layer_resize(struct vmo *owner, uint64_t pages);

/* The pages lie past a new stream size, and are to be freed. */
vmsim_status_t root_untrack(struct root *root, vmsim_range_t indexes);

/* hints.c */

void hints_forget(struct root *root, vmsim_range_t indexes);

/* Whether the page at `index` is clean, and nothing protects it from eviction. */
bool root_may_evict(const struct root *root, uint64_t index, bool even_if_needed);
void root_evict(struct root *root, uint64_t index);

/* Evicts one page that was hinted as not needed. False if there is none. */
bool evict_unwanted(struct core *core);

#endif
