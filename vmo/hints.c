/* Which of a pager's pages may be evicted, and the two hints that change their order. */
#include "vmo/layer.h"

/* A search of the hints passes over the flagged ones at no cost. */
#define HINT_DONT_NEED UINT32_C(1)
#define HINT_ALWAYS_NEED PAGE_LIST_FLAG

void hints_forget(struct root *root, vmsim_range_t indexes)
{
    page_list_remove(&root->hints, indexes);
}

bool root_may_evict(const struct root *root, uint64_t index, bool even_if_needed)
{
    const struct vmo *owner = root->layer.vmo;
    return root->source->pager != 0 && run_map_at(&root->layer.runs, index) == RUN_NONE &&
           !page_is_pinned(core_of(owner), page_list_get(&owner->pages, index)) &&
           !ranges_overlap(root->in_use, (vmsim_range_t){index, index + 1}) &&
           (even_if_needed || page_list_get(&root->hints, index) != HINT_ALWAYS_NEED);
}

void root_evict(struct root *root, uint64_t index)
{
    struct vmo *owner = root->layer.vmo;
    const vmsim_range_t one = {index, index + 1};
    hints_forget(root, one);
    vmo_drop(owner, offsets_of(owner, one));
    owner->pages_out++;
}

/* A page that has been used since its hint loses the hint, and stays. */
static bool evict_unwanted_of(struct root *root)
{
    for (uint64_t index;
         page_list_next_unflagged(&root->hints, (vmsim_range_t){0, UINT64_MAX}, &index);) {
        struct vmo *owner = root->layer.vmo;
        hints_forget(root, (vmsim_range_t){index, index + 1});
        const page_t page = page_list_get(&owner->pages, index);
        if (owner_age_page(owner, index, page)) {
            page_state(core_of(owner), page)->fetched = true;
        } else if (root_may_evict(root, index, false)) {
            root_evict(root, index);
            return true;
        }
    }
    return false;
}

bool evict_unwanted(struct core *core)
{
    for (struct link *list = &core->reclaim.unwanted; !list_is_empty(list);
         list_remove(list->next)) {
        if (evict_unwanted_of(CONTAINER_OF(list->next, struct root, unwanted))) {
            return true;
        }
    }
    return false;
}

static vmsim_status_t give_hint(struct root *root, uint64_t index, uint32_t hint)
{
    struct vmo *owner = root->layer.vmo;
    if (hint == HINT_DONT_NEED) {
        if (!root_may_evict(root, index, false)) {
            return VMSIM_OK;
        }
        owner_age_page(owner, index, page_list_get(&owner->pages, index));
        if (list_is_empty(&root->unwanted)) {
            list_append(&core_of(owner)->reclaim.unwanted, &root->unwanted);
        }
    }
    return page_list_set(&root->hints, index, hint);
}

/* Hints concern the root's pages alone, as far as the object shows them. */
static vmsim_status_t hint_range(struct vmo *vmo, uint64_t offset, uint64_t size, uint32_t hint)
{
    struct vmo *owner = vmo->owner;
    if (!owner->layer) {
        return VMSIM_OK;
    }
    struct root *root = owner->layer->root;
    const bool fetches = hint == HINT_ALWAYS_NEED && !root->source->detached;
    vmsim_range_t offsets = {0, 0};
    vmsim_status_t status = locate(vmo, offset, size, &offsets);
    vmsim_range_t rest = indexes_of(vmo, offsets);
    while (!range_is_empty(rest) && status == VMSIM_OK) {
        const struct content content = layer_look_up(owner, rest);
        if (content.kind == CONTENT_ABSENT && fetches) {
            status = layer_obtain(owner, rest, USE_READ);
        } else if (content.kind == CONTENT_PAGE && as_root(content.holder)) {
            status = give_hint(root, content.holder_index, hint);
        }
        rest.start = content.indexes.end;
    }
    return status;
}

vmsim_status_t vmo_dont_need(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return hint_range(vmo, offset, size, HINT_DONT_NEED);
}

vmsim_status_t vmo_always_need(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return hint_range(vmo, offset, size, HINT_ALWAYS_NEED);
}
