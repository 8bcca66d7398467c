/* What zeroing and resizing mean for a pager-backed object, beside freeing its pages. */
#include "vmo/layer.h"

/* The absent pages here need not be read any more, so whoever waits for them may try again. */
static void answer_reads(const struct root *root, vmsim_range_t rest)
{
    while (!range_is_empty(rest) && !list_is_empty(&root->source->requests)) {
        const struct content content = layer_look_up(root->layer.vmo, rest);
        if (content.kind == CONTENT_ABSENT) {
            source_answer(root->source, VMSIM_PAGE_READ, content.indexes, VMSIM_OK);
        }
        rest.start = content.indexes.end;
    }
}

/* Makes a zero range in this state, or with RUN_NONE prepares to cut the pages off. */
static vmsim_status_t empty_root(struct root *root, vmsim_range_t indexes, enum run_state state)
{
    answer_reads(root, indexes);
    if (!run_map_set(&root->layer.runs, indexes, state)) {
        return VMSIM_NO_MEMORY;
    }
    hints_forget(root, indexes);
    root->modified = true;
    return VMSIM_OK;
}

/* A pinned page keeps its frame, so zeroing it is a write. */
static vmsim_status_t dirty_pinned_pages(struct vmo *owner, vmsim_range_t rest)
{
    vmsim_status_t status = VMSIM_OK;
    for (page_t page;
         status == VMSIM_OK && owner->pinned_pages > 0 && (page = take_next_page(owner, &rest));) {
        if (page_is_pinned(core_of(owner), page)) {
            status = layer_obtain(owner, (vmsim_range_t){rest.start - 1, rest.start}, USE_WRITE);
        }
    }
    return status;
}

vmsim_status_t layer_zero(struct vmo *owner, vmsim_range_t indexes)
{
    struct layer *layer = owner->layer;
    if (!layer->below) {
        const vmsim_status_t status = dirty_pinned_pages(owner, indexes);
        return status == VMSIM_OK ? empty_root(layer->root, indexes, RUN_DIRTY) : status;
    }
    return run_map_set(&layer->runs, indexes, RUN_ZERO) ? VMSIM_OK : VMSIM_NO_MEMORY;
}

vmsim_status_t root_untrack(struct root *root, vmsim_range_t indexes)
{
    return empty_root(root, indexes, RUN_UNTRACKED);
}

static vmsim_status_t resize_root(struct root *root, uint64_t pages)
{
    const uint64_t old_pages = page_count_of(root->layer.vmo);
    if (!run_map_set(&root->layer.runs, (vmsim_range_t){old_pages, pages}, RUN_DIRTY)) {
        return VMSIM_NO_MEMORY;
    }
    const vmsim_range_t cut = {min_u64(pages, old_pages), old_pages};
    source_answer(root->source, VMSIM_PAGE_DIRTY, cut, VMSIM_OK);
    return empty_root(root, cut, RUN_NONE);
}

/* What is cut off stays hidden, even if the object grows again. */
static void lower_limit(struct layer *layer, uint64_t limit)
{
    layer->limit = min_u64(layer->limit, limit);
}

vmsim_status_t layer_resize(struct vmo *owner, uint64_t pages)
{
    struct layer *layer = owner->layer;
    const vmsim_range_t cut = {min_u64(pages, page_count_of(owner)), page_count_of(owner)};
    if (layer->below) {
        run_map_set(&layer->runs, cut, RUN_NONE);
    } else if (resize_root(layer->root, pages) != VMSIM_OK) {
        return VMSIM_NO_MEMORY;
    }
    /* Afterwards the limits would no longer lead to the mappings of the children. */
    owner_invalidate(owner, cut);
    lower_limit(layer, start_of(owner) + pages);
    for (struct link *link = layer->above.next; link != &layer->above; link = link->next) {
        lower_limit(CONTAINER_OF(link, struct layer, sibling), start_of(owner) + pages);
    }
    return VMSIM_OK;
}
