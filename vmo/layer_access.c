/* Getting at the pages of a pager-backed object: asking for them, dirtying them and copying them.
 */
#include "vmo/layer.h"

static vmsim_status_t need_pages(const struct content *absent)
{
    const uint64_t first = absent->holder_index;
    return source_need(absent->holder->layer->root->source, VMSIM_PAGE_READ,
                       (vmsim_range_t){first, first + range_size(absent->indexes)});
}

/* Adds a page of zeros wherever the root has none, and notes in `added` where it tried to. */
static vmsim_status_t fill_holes(struct vmo *owner, vmsim_range_t indexes, struct page_list *added)
{
    uint64_t holes = range_size(indexes);
    for (vmsim_range_t rest = indexes; take_next_page(owner, &rest);) {
        holes--;
    }
    vmsim_status_t status = make_room(owner, holes) ? VMSIM_OK : VMSIM_NO_MEMORY;
    for (uint64_t index = indexes.start; index < indexes.end && status == VMSIM_OK; index++) {
        if (!page_list_get(&owner->pages, index)) {
            status = page_list_set(added, index, 1);
            status = status == VMSIM_OK ? owner_fetch(owner, index, true) : status;
        }
    }
    return status;
}

vmsim_status_t root_commit(struct root *root, vmsim_range_t indexes, enum run_state state)
{
    struct vmo *owner = root->layer.vmo;
    struct page_list added = {.pool = owner->pages.pool};
    root->in_use = indexes;
    vmsim_status_t status = fill_holes(owner, indexes, &added);
    root->in_use = (vmsim_range_t){0, 0};
    if (status == VMSIM_OK && !run_map_set(&root->layer.runs, indexes, state)) {
        status = VMSIM_NO_MEMORY;
    }
    for (uint64_t index; status != VMSIM_OK && page_list_next(&added, indexes, &index);
         indexes.start = index + 1) {
        vmo_drop(owner, offsets_of(owner, (vmsim_range_t){index, index + 1}));
    }
    page_list_clear(&added);
    return status;
}

/* Whether the root must make this content dirty before it can be so used. */
static bool use_dirties(const struct root *root, const struct content *content, enum page_use use)
{
    const enum run_state state = run_map_at(&root->layer.runs, content->holder_index);
    if (content->kind == CONTENT_PAGE) {
        return use == USE_WRITE && state != RUN_DIRTY;
    }
    return content->kind == CONTENT_ZEROS && (use == USE_WRITE || state != RUN_ZERO);
}

/* Asks for as many of the wanted pages, from the first on, as the use would make dirty. */
static vmsim_status_t need_consent(const struct root *root, vmsim_range_t wanted, enum page_use use)
{
    vmsim_range_t rest = wanted;
    while (!range_is_empty(rest)) {
        const struct content content = layer_look_up(root->layer.vmo, rest);
        if (!use_dirties(root, &content, use)) {
            break;
        }
        rest.start = content.indexes.end;
    }
    return source_need(root->source, VMSIM_PAGE_DIRTY, (vmsim_range_t){wanted.start, rest.start});
}

static vmsim_status_t obtain_in_root(struct root *root, const struct content *content,
                                     vmsim_range_t wanted, enum page_use use)
{
    const vmsim_range_t first = {wanted.start, wanted.start + 1};
    vmsim_status_t status = VMSIM_OK;
    if (use_dirties(root, content, use)) {
        status = root->layer.vmo->flags & VMSIM_VMO_TRAP_DIRTY
                     ? need_consent(root, wanted, use)
                     : root_commit(root, first, RUN_DIRTY);
    } else if (content->kind == CONTENT_ZEROS) {
        status = root_commit(root, first, RUN_NONE);
    }
    if (status != VMSIM_OK) {
        return status;
    }
    root->modified |= use == USE_WRITE;
    return owner_fetch(root->layer.vmo, first.start, false);
}

/* Gives a child a copy of a page that shows through it. */
static vmsim_status_t copy_up(struct vmo *child, const struct content *content)
{
    struct root *root = child->layer->root;
    assert(root);
    const uint64_t root_index = start_of(child) + content->indexes.start;
    root->in_use = (vmsim_range_t){root_index, root_index + 1};
    const vmsim_status_t status =
        owner_copy_page(child, content->indexes.start, content->holder, content->holder_index);
    root->in_use = (vmsim_range_t){0, 0};
    return status;
}

vmsim_status_t layer_obtain(struct vmo *owner, vmsim_range_t wanted, enum page_use use)
{
    const struct content content = layer_look_up(owner, wanted);
    if (content.kind == CONTENT_ABSENT) {
        return need_pages(&content);
    }
    if (use == USE_READ) {
        return content.page ? owner_fetch(content.holder, content.holder_index, false) : VMSIM_OK;
    }
    if (as_root(owner)) {
        return obtain_in_root(as_root(owner), &content, wanted, use);
    }
    const vmsim_status_t status =
        content.page && content.holder != owner ? copy_up(owner, &content) : VMSIM_OK;
    return status == VMSIM_OK ? owner_fetch(owner, wanted.start, true) : status;
}

bool layer_peek(struct vmo *owner, uint64_t index, struct vmo_page *page)
{
    const struct content content = layer_look_up(owner, (vmsim_range_t){index, index + 1});
    *page = as_mappable(core_of(owner), content.page);
    page->writable &= content.holder == owner &&
                      (!as_root(owner) || run_map_at(&owner->layer->runs, index) == RUN_DIRTY);
    return content.kind != CONTENT_ABSENT && !page_in_swap(content.page);
}

/* Obtains each page that does not read as zeros. */
static vmsim_status_t obtain_data(struct vmo *owner, vmsim_range_t rest, enum page_use use)
{
    vmsim_status_t status = VMSIM_OK;
    while (!range_is_empty(rest) && status == VMSIM_OK) {
        const struct content content = layer_look_up(owner, rest);
        status = content.kind == CONTENT_ZEROS ? VMSIM_OK : layer_obtain(owner, rest, use);
        rest.start = content.indexes.end;
    }
    return status;
}

vmsim_status_t layer_prefetch(struct vmo *owner, vmsim_range_t indexes)
{
    return obtain_data(owner, indexes, USE_READ);
}

vmsim_status_t layer_copy_up(struct vmo *child, vmsim_range_t indexes)
{
    const vmsim_status_t status = obtain_data(child, indexes, USE_COMMIT);
    return status == VMSIM_OK ? layer_zero(child, indexes) : status;
}
