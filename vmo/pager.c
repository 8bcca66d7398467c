#include "vmo/pager.h"

#include "vmo/layer.h"

static void finish_pager(struct object *object)
{
    struct link *sources = &as_pager(object)->sources;
    while (!list_is_empty(sources)) {
        source_close(CONTAINER_OF(sources->next, struct page_source, link));
    }
}

struct pager *pager_create(struct core *core)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_PAGER, .size = sizeof(struct pager), .finish = finish_pager};
    struct pager *pager = object_create(core, &class);
    if (pager) {
        list_init(&pager->sources);
    }
    return pager;
}

/* Makes a new object a root. If that fails, the server hears nothing of it. */
static bool attach(struct vmo *vmo, struct pager *pager, struct port *port, uint64_t key)
{
    struct page_source *source = source_create(&pager->object, &pager->sources, port, key);
    if (!source) {
        return false;
    }
    const bool is_root = layer_create_root(vmo, source);
    const vmsim_range_t past_stream = {indexes_of(vmo, (vmsim_range_t){0, vmo->stream_size}).end,
                                       page_count_of(vmo)};
    if (is_root && run_map_set(&vmo->layer->runs, past_stream, RUN_UNTRACKED)) {
        return true;
    }
    source_close(source);
    if (!is_root) {
        source_abandon(source);
    }
    return false;
}

vmsim_status_t pager_create_vmo(struct pager *pager, struct port *port, uint64_t key, uint64_t size,
                                uint32_t flags, struct vmo **vmo)
{
    struct vmo *created;
    const vmsim_status_t status = vmo_create(pager->object.core, size, flags, &created);
    if (status != VMSIM_OK) {
        return status;
    }
    if (flags & VMSIM_VMO_UNBOUNDED) {
        created->size = VMSIM_VMO_MAX_SIZE;
    }
    if (!attach(created, pager, port, key)) {
        object_release(&created->object);
        return VMSIM_NO_MEMORY;
    }
    *vmo = created;
    return VMSIM_OK;
}

bool pager_owns(const struct pager *pager, const struct vmo *vmo)
{
    return as_root(vmo) && as_root(vmo)->source->pager == pager->object.koid;
}

static void drop_clean_zeros(struct vmo *vmo)
{
    for (vmsim_range_t rest = {0, page_count_of(vmo)}; !range_is_empty(rest);) {
        vmsim_range_t run = rest;
        if (run_map_leading(&vmo->layer->runs, &run) == RUN_ZERO) {
            run_map_set(&vmo->layer->runs, run, RUN_NONE);
            owner_invalidate(vmo, run);
        }
        rest.start = run.end;
    }
}

void pager_detach(struct vmo *vmo)
{
    struct root *root = as_root(vmo);
    if (root->source->detached) {
        return;
    }
    source_detach(root->source);
    drop_clean_zeros(vmo);
    for (vmsim_range_t rest = {0, UINT64_MAX}; take_next_page(vmo, &rest);) {
        if (root_may_evict(root, rest.start - 1, true)) {
            root_evict(root, rest.start - 1);
        }
    }
}

/* The root's pages are never shared or in swap, so the donor first makes this one its own. */
static vmsim_status_t move_page(struct vmo *vmo, uint64_t index, struct vmo *donor,
                                uint64_t donor_index)
{
    vmsim_status_t status = owner_fetch(donor, donor_index, true);
    if (status == VMSIM_OK) {
        const page_t page = page_list_get(&donor->pages, donor_index);
        page_retain(core_of(vmo), page);
        status = owner_set_page(vmo, index, page);
    }
    if (status == VMSIM_OK) {
        vmo_drop(donor, offsets_of(donor, (vmsim_range_t){donor_index, donor_index + 1}));
        vmo->pages_in++;
    }
    return status;
}

/* Fills the start of an absent range with one page or one hole, and cuts the range to that. */
static vmsim_status_t supply_leading(struct vmo *vmo, vmsim_range_t *absent, struct vmo *donor,
                                     uint64_t donor_index)
{
    vmsim_range_t given = {donor_index, donor_index + range_size(*absent)};
    const uint64_t hole =
        take_next_page(donor, &given) ? given.start - 1 - donor_index : range_size(*absent);
    absent->end = absent->start + max_u64(hole, 1);
    if (hole == 0) {
        return move_page(vmo, absent->start, donor, donor_index);
    }
    return run_map_set(&vmo->layer->runs, *absent, RUN_ZERO) ? VMSIM_OK : VMSIM_NO_MEMORY;
}

static vmsim_status_t supply(struct vmo *vmo, vmsim_range_t indexes, struct vmo *donor,
                             uint64_t donor_start)
{
    for (vmsim_range_t rest = indexes; !range_is_empty(rest);) {
        struct content content = layer_look_up(vmo, rest);
        if (content.kind == CONTENT_ABSENT) {
            const vmsim_status_t status = supply_leading(
                vmo, &content.indexes, donor, donor_start + (rest.start - indexes.start));
            if (status != VMSIM_OK) {
                return status;
            }
            source_answer(as_root(vmo)->source, VMSIM_PAGE_READ, content.indexes, VMSIM_OK);
        }
        rest.start = content.indexes.end;
    }
    return VMSIM_OK;
}

vmsim_status_t pager_supply(struct vmo *vmo, uint64_t offset, uint64_t size, struct vmo *donor,
                            uint64_t donor_offset)
{
    vmsim_range_t given;
    vmsim_status_t status = vmo_check_movable(donor, donor_offset, size, &given);
    if (status == VMSIM_OK && donor->owner->layer) {
        status = layer_copy_up(donor->owner, given);
    }
    if (status != VMSIM_OK || size == 0) {
        return status;
    }
    vmsim_range_t indexes;
    status = locate_attached(vmo, offset, size, &indexes);
    if (status == VMSIM_OK) {
        status = supply(vmo, indexes, donor->owner, given.start);
    }
    if (status != VMSIM_NO_MEMORY) {
        vmo_drop(donor->owner, offsets_of(donor, given));
    }
    return status;
}

vmsim_status_t pager_fail(struct vmo *vmo, uint64_t offset, uint64_t size, vmsim_status_t error)
{
    vmsim_range_t indexes;
    const vmsim_status_t status = locate_attached(vmo, offset, size, &indexes);
    if (status == VMSIM_OK) {
        source_answer(as_root(vmo)->source, VMSIM_PAGE_READ, indexes, error);
        source_answer(as_root(vmo)->source, VMSIM_PAGE_DIRTY, indexes, error);
    }
    return status;
}

vmsim_pager_stats_t pager_stats(struct vmo *vmo, bool reset)
{
    struct root *root = as_root(vmo);
    vmsim_pager_stats_t stats = source_stats(root->source);
    stats.modified = root->modified;
    root->modified &= !reset;
    return stats;
}
