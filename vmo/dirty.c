/*
 * The server's side of dirty tracking.
 *
 *     clean --write--> dirty --begin--> cleaning --end--> clean
 *                        ^-----write-------'
 *
 * Only a dirty page is ever mapped writable, so each of those writes is seen.
 */
#include "vmo/layer.h"
#include "vmo/pager.h"

static bool has_absent_page(struct vmo *vmo, vmsim_range_t rest)
{
    while (!range_is_empty(rest)) {
        const struct content content = layer_look_up(vmo, rest);
        if (content.kind == CONTENT_ABSENT) {
            return true;
        }
        rest.start = content.indexes.end;
    }
    return false;
}

/* Indexes that are alike in their state, and in having pages or not. */
struct stretch {
    vmsim_range_t indexes;
    enum run_state state;
    bool is_zero;
};

static bool needs_writeback(enum run_state state)
{
    return state == RUN_DIRTY || state == RUN_CLEANING;
}

/* The stretch at the start of a range that is not empty. Clean pages are not looked at. */
static struct stretch leading_stretch(const struct vmo *vmo, vmsim_range_t indexes)
{
    const enum run_state state = run_map_leading(&vmo->layer->runs, &indexes);
    if (!needs_writeback(state)) {
        return (struct stretch){indexes, state, false};
    }
    uint64_t end = indexes.start;
    while (end < indexes.end && page_list_get(&vmo->pages, end)) {
        end++;
    }
    const bool is_zero = end == indexes.start;
    if (is_zero && !page_list_next(&vmo->pages, indexes, &end)) {
        end = indexes.end;
    }
    return (struct stretch){{indexes.start, end}, state, is_zero};
}

/* Counts pages off the DIRTY requests. One that is dirty already has been counted before. */
static void answer_writers(const struct vmo *vmo, vmsim_range_t rest)
{
    struct page_source *source = as_root(vmo)->source;
    while (!range_is_empty(rest) && !list_is_empty(&source->requests)) {
        const struct stretch stretch = leading_stretch(vmo, rest);
        if (stretch.state != RUN_DIRTY || stretch.is_zero) {
            source_answer(source, VMSIM_PAGE_DIRTY, stretch.indexes, VMSIM_OK);
        }
        rest.start = stretch.indexes.end;
    }
}

/* The writers wake even if this fails, since the object may have changed since they asked. */
vmsim_status_t pager_dirty(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    if (!(vmo->flags & VMSIM_VMO_TRAP_DIRTY)) {
        return VMSIM_NOT_SUPPORTED;
    }
    const uint64_t end = min_u64(saturating_add(offset, size), vmo->size);
    answer_writers(vmo, indexes_of(vmo, (vmsim_range_t){offset, end}));
    vmsim_range_t indexes;
    const vmsim_status_t status = locate_attached(vmo, offset, size, &indexes);
    if (status != VMSIM_OK) {
        return status;
    }
    return has_absent_page(vmo, indexes) ? VMSIM_NOT_FOUND
                                         : root_commit(as_root(vmo), indexes, RUN_DIRTY);
}

/* Where the pages, or else the zeros, that need writeback end, if `rest` starts with some. */
static uint64_t end_of_dirty(const struct vmo *vmo, vmsim_range_t rest, bool is_zero)
{
    while (!range_is_empty(rest)) {
        const struct stretch stretch = leading_stretch(vmo, rest);
        if (!needs_writeback(stretch.state) || stretch.is_zero != is_zero) {
            break;
        }
        rest.start = stretch.indexes.end;
    }
    return rest.start;
}

vmsim_status_t pager_find_dirty(struct vmo *vmo, uint64_t offset, uint64_t size,
                                vmsim_dirty_range_t *found)
{
    vmsim_range_t offsets;
    if (locate(vmo, offset, size, &offsets) != VMSIM_OK) {
        return VMSIM_OUT_OF_RANGE;
    }
    for (vmsim_range_t rest = indexes_of(vmo, offsets); !range_is_empty(rest);) {
        const struct stretch first = leading_stretch(vmo, rest);
        rest.start = first.indexes.end;
        if (needs_writeback(first.state)) {
            offsets = offsets_of(
                vmo, (vmsim_range_t){first.indexes.start, end_of_dirty(vmo, rest, first.is_zero)});
            *found = (vmsim_dirty_range_t){offsets.start, range_size(offsets), first.is_zero};
            return VMSIM_OK;
        }
    }
    return VMSIM_NOT_FOUND;
}

/* A zero range is cleaned only from its start, so this leaves out one that starts earlier. */
static vmsim_status_t locate_for_writeback(const struct vmo *vmo, uint64_t offset, uint64_t size,
                                           vmsim_range_t *indexes)
{
    vmsim_range_t offsets;
    if (locate(vmo, offset, size, &offsets) != VMSIM_OK) {
        return VMSIM_OUT_OF_RANGE;
    }
    *indexes = indexes_of(vmo, offsets);
    if (indexes->start > 0) {
        const vmsim_range_t wider = {indexes->start - 1, indexes->end};
        indexes->start = max_u64(indexes->start, end_of_dirty(vmo, wider, true));
    }
    return VMSIM_OK;
}

/* A device may write to a pinned page at any time, so that stays dirty. */
static bool begin_cleaning(struct vmo *vmo, vmsim_range_t indexes)
{
    struct run_map *runs = &vmo->layer->runs;
    owner_write_protect(vmo, indexes);
    vmsim_range_t rest = indexes;
    for (page_t page; vmo->pinned_pages > 0 && (page = take_next_page(vmo, &rest));) {
        if (page_is_pinned(core_of(vmo), page)) {
            if (!run_map_set(runs, (vmsim_range_t){indexes.start, rest.start - 1}, RUN_CLEANING)) {
                return false;
            }
            indexes.start = rest.start;
        }
    }
    return run_map_set(runs, indexes, RUN_CLEANING);
}

static vmsim_status_t begin_writeback(struct vmo *vmo, uint64_t offset, uint64_t size,
                                      bool zeros_only)
{
    vmsim_range_t rest;
    vmsim_status_t status = locate_for_writeback(vmo, offset, size, &rest);
    while (status == VMSIM_OK && !range_is_empty(rest)) {
        const struct stretch stretch = leading_stretch(vmo, rest);
        if (stretch.state == RUN_DIRTY && (stretch.is_zero || !zeros_only) &&
            !begin_cleaning(vmo, stretch.indexes)) {
            status = VMSIM_NO_MEMORY;
        }
        rest.start = stretch.indexes.end;
    }
    return status;
}

vmsim_status_t pager_begin_writeback(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return begin_writeback(vmo, offset, size, false);
}

vmsim_status_t pager_begin_zero_writeback(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    return begin_writeback(vmo, offset, size, true);
}

/* Zeros that have been written back are absent, so mappings may no longer show them. */
static void unmap_holes(struct vmo *vmo, vmsim_range_t rest)
{
    while (!range_is_empty(rest)) {
        const struct content content = layer_look_up(vmo, rest);
        if (content.kind == CONTENT_ABSENT) {
            owner_invalidate(vmo, content.indexes);
        }
        rest.start = content.indexes.end;
    }
}

/* Only a range within one run needs memory, so a failure comes before any change. */
vmsim_status_t pager_end_writeback(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t rest;
    const vmsim_status_t status = locate_for_writeback(vmo, offset, size, &rest);
    while (status == VMSIM_OK && !range_is_empty(rest)) {
        vmsim_range_t run = rest;
        if (run_map_leading(&vmo->layer->runs, &run) == RUN_CLEANING) {
            if (!run_map_set(&vmo->layer->runs, run, RUN_NONE)) {
                return VMSIM_NO_MEMORY;
            }
            unmap_holes(vmo, run);
        }
        rest.start = run.end;
    }
    return status;
}
