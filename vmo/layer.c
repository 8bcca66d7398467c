/* The tree of layers: its upkeep, and searching it. */
#include "vmo/layer.h"

#include <assert.h>

static struct layer *as_layer(struct link *sibling)
{
    return CONTAINER_OF(sibling, struct layer, sibling);
}

static void init_layer(struct layer *layer, struct vmo *vmo, struct root *root)
{
    layer->vmo = vmo;
    layer->root = root;
    list_init(&layer->above);
    list_init(&layer->sibling);
    run_map_init(&layer->runs, &core_of(vmo)->pool);
    vmo->layer = layer;
    vmo->flags |= VMSIM_VMO_PAGER_BACKED;
}

bool layer_create_root(struct vmo *vmo, struct page_source *source)
{
    struct core *core = core_of(vmo);
    struct root *root = pool_alloc(&core->pool, sizeof *root);
    if (!root) {
        return false;
    }
    init_layer(&root->layer, vmo, root);
    root->source = source;
    root->hints.pool = &core->pool;
    list_init(&root->unwanted);
    core->reclaim.pager_objects++;
    return true;
}

bool layer_create(struct vmo *vmo, struct layer *below, uint64_t limit)
{
    struct core *core = core_of(vmo);
    struct layer *layer = pool_alloc(&core->pool, sizeof *layer);
    if (layer && below->below && !below->heir) {
        below->heir = vmo_new(core, NULL, VMSIM_VMO_PAGER_BACKED);
    }
    if (!layer || (below->below && !below->heir)) {
        pool_free(&core->pool, layer, sizeof *layer);
        return false;
    }
    init_layer(layer, vmo, below->root);
    layer->below = below;
    layer->limit = limit;
    list_append(&below->above, &layer->sibling);
    if (!below->below) {
        object_retain(&below->vmo->object);
    }
    return true;
}

static void finish_root(struct root *root)
{
    struct core *core = core_of(root->layer.vmo);
    assert(list_is_empty(&root->layer.above));
    source_abandon(root->source);
    page_list_clear(&root->hints);
    list_remove(&root->unwanted);
    run_map_clear(&root->layer.runs);
    core->reclaim.pager_objects--;
    pool_free(&core->pool, root, sizeof *root);
}

static void pass_to_heir(struct layer *layer)
{
    struct vmo *child = layer->vmo;
    struct vmo *heir = layer->heir;
    heir->layer = layer;
    heir->size = child->size;
    heir->root_offset = child->root_offset;
    heir->pages = child->pages;
    heir->swapped_pages = child->swapped_pages;
    heir->pinned_pages = child->pinned_pages;
    child->pages = (struct page_list){.pool = heir->pages.pool};
    layer->vmo = heir;
}

static void release_heir(struct layer *layer)
{
    if (layer->heir) {
        layer->heir->layer = NULL;
        object_release(&layer->heir->object);
        layer->heir = NULL;
    }
}

/* Frees a child's layer, with nothing above it, and returns the one that was below. */
static struct layer *free_layer(struct layer *layer)
{
    struct pool *pool = &core_of(layer->vmo)->pool;
    struct layer *below = layer->below;
    release_heir(layer);
    list_remove(&layer->sibling);
    run_map_clear(&layer->runs);
    pool_free(pool, layer, sizeof *layer);
    return below;
}

void layer_finish(struct vmo *owner)
{
    struct layer *layer = owner->layer;
    owner->layer = NULL;
    if (!layer->below) {
        finish_root(layer->root);
        return;
    }
    if (!list_is_empty(&layer->above)) {
        pass_to_heir(layer);
        return;
    }
    do {
        layer = free_layer(layer);
    } while (layer->vmo == layer->heir && list_is_empty(&layer->above));
    if (!layer->below) {
        object_release(&layer->vmo->object);
    } else if (list_is_empty(&layer->above)) {
        release_heir(layer);
    }
}

struct layer *layer_next_above(const struct layer *top, const struct layer *current)
{
    if (!list_is_empty(&current->above)) {
        return as_layer(current->above.next);
    }
    for (; current != top; current = current->below) {
        if (current->sibling.next != &current->below->above) {
            return as_layer(current->sibling.next);
        }
    }
    return NULL;
}

vmsim_range_t layer_shown_by(const struct layer *above, const struct vmo *owner,
                             vmsim_range_t indexes)
{
    const uint64_t start = start_of(above->vmo);
    const vmsim_range_t shown = range_intersect(
        (vmsim_range_t){start_of(owner) + indexes.start, start_of(owner) + indexes.end},
        (vmsim_range_t){start, above->limit});
    return range_is_empty(shown) ? (vmsim_range_t){0, 0}
                                 : (vmsim_range_t){shown.start - start, shown.end - start};
}

/*
 * Looks in one layer, and cuts the range where the answer would change. Returns false if the layer
 * below shows through.
 */
static bool look_in(const struct layer *layer, vmsim_range_t *indexes, struct content *content)
{
    uint64_t next = indexes->end;
    const page_t page = page_list_next(&layer->vmo->pages, *indexes, &next);
    if (page && next == indexes->start) {
        indexes->end = next + 1;
        content->kind = CONTENT_PAGE;
        content->page = page;
        return true;
    }
    indexes->end = page ? next : indexes->end;
    const bool zeroed = run_map_leading(&layer->runs, indexes) != RUN_NONE;
    const uint64_t start = start_of(layer->vmo);
    if (zeroed || !layer->below || start + indexes->start >= layer->limit) {
        content->kind = zeroed || layer->below ? CONTENT_ZEROS : CONTENT_ABSENT;
        return true;
    }
    indexes->end = min_u64(indexes->end, layer->limit - start);
    return false;
}

struct content layer_look_up(struct vmo *owner, vmsim_range_t indexes)
{
    assert(!range_is_empty(indexes));
    struct content content = {0};
    const struct layer *layer = owner->layer;
    vmsim_range_t here = indexes;
    for (; !look_in(layer, &here, &content); layer = layer->below) {
        const uint64_t distance = start_of(layer->vmo) - start_of(layer->below->vmo);
        here = (vmsim_range_t){here.start + distance, here.end + distance};
    }
    content.indexes = (vmsim_range_t){indexes.start, indexes.start + range_size(here)};
    content.holder = layer->vmo;
    content.holder_index = here.start;
    return content;
}

static const char *check_root(const struct root *root)
{
    const struct vmo *owner = root->layer.vmo;
    vmsim_range_t rest = {0, UINT64_MAX};
    for (page_t page; (page = take_next_page(owner, &rest));) {
        const enum run_state state = run_map_at(&root->layer.runs, rest.start - 1);
        if (page_in_swap(page) || page_holders(core_of(owner), page) > 1) {
            return "a pager's page is shared or in swap";
        }
        if (state == RUN_ZERO || state == RUN_UNTRACKED) {
            return "a pager's object has a page where it should have only zeros";
        }
    }
    rest = (vmsim_range_t){0, UINT64_MAX};
    for (uint64_t index; page_list_next(&root->hints, rest, &index); rest.start = index + 1) {
        if (!page_list_get(&owner->pages, index)) {
            return "a hint has outlived its page";
        }
    }
    const char *problem = page_list_check(&root->hints);
    return problem ? problem : source_check(root->source);
}

static const char *check_child(const struct layer *layer)
{
    const struct vmo *below = layer->below->vmo;
    if (layer->root != layer->below->root || start_of(layer->vmo) < start_of(below) ||
        layer->limit > start_of(below) + page_count_of(below)) {
        return "a child shows more than the object below it has";
    }
    if (list_is_empty(&layer->above) != !layer->heir) {
        return "a child's pages have no heir, or an heir that nothing needs";
    }
    return NULL;
}

const char *layer_check(const struct vmo *owner)
{
    const struct layer *layer = owner->layer;
    if (layer->vmo != owner || range_index_extent(&layer->runs.index).end > page_count_of(owner)) {
        return "a layer is not its object's, or has a run beyond its size";
    }
    const char *problem = run_map_check(&layer->runs);
    if (problem) {
        return problem;
    }
    return layer->below ? check_child(layer) : check_root(layer->root);
}
