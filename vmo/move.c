/*
 * Moving pages between objects, or within one. The pages are first listed at their new indexes, and
 * the target gets a marker wherever it needs a new slot. Only those two steps can fail.
 */
#include "vmo/layer.h"

#include <assert.h>

/* No frame has this number. */
#define MARKER (PAGE_IN_SWAP - 1)

struct move {
    struct vmo *target;
    struct vmo *source;
    struct page_list moving; /* by index in the target */
};

vmsim_status_t vmo_check_movable(const struct vmo *vmo, uint64_t offset, uint64_t size,
                                 vmsim_range_t *indexes)
{
    vmsim_range_t offsets;
    if (vmo->flags & VMSIM_VMO_CONTIGUOUS) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (locate(vmo, offset, size, &offsets) != VMSIM_OK) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (as_root(vmo->owner)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (vmo->owner->discarded) {
        return VMSIM_NOT_FOUND;
    }
    *indexes = indexes_of(vmo, offsets);
    return owner_has_pins(vmo->owner, offsets) ? VMSIM_BAD_STATE : VMSIM_OK;
}

static vmsim_status_t prepare(struct move *move, vmsim_range_t from, vmsim_range_t to)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t rest = from;
    for (page_t page; status == VMSIM_OK && (page = take_next_page(move->source, &rest));) {
        status = page_list_set(&move->moving, rest.start - 1 - from.start + to.start, page);
    }
    for (uint64_t index; status == VMSIM_OK && page_list_next(&move->moving, to, &index);
         to.start = index + 1) {
        if (!page_list_get(&move->target->pages, index)) {
            status = page_list_set(&move->target->pages, index, MARKER);
        }
    }
    return status;
}

static uint32_t remove_marker(void *context, uint64_t index, page_t page)
{
    (void)context, (void)index;
    return page == MARKER ? 0 : page;
}

static uint32_t remove_from_source(void *context, uint64_t index, page_t page)
{
    struct move *move = context;
    move->source->swapped_pages -= page_in_swap(page);
    return move->source == move->target && page_list_get(&move->moving, index) ? MARKER : 0;
}

static uint32_t install_moved_page(void *context, uint64_t index, page_t old)
{
    struct move *move = context;
    const page_t page = page_list_get(&move->moving, index);
    move->target->swapped_pages += page_in_swap(page);
    move->target->swapped_pages -= page_in_swap(old);
    if (old != MARKER) {
        page_release(core_of(move->target), old);
    }
    return page;
}

vmsim_status_t vmo_move(struct vmo *target, uint64_t target_offset, struct vmo *source,
                        uint64_t source_offset, uint64_t size)
{
    assert(is_aligned(target_offset | source_offset | size, page_size_of(target)));
    if (target == source && target_offset == source_offset) {
        return VMSIM_OK;
    }
    vmsim_range_t from;
    vmsim_range_t to;
    vmsim_status_t status = vmo_check_movable(source, source_offset, size, &from);
    if (status == VMSIM_OK) {
        status = vmo_check_movable(target, target_offset, size, &to);
    }
    if (status == VMSIM_OK && source->owner->layer) {
        status = layer_copy_up(source->owner, from);
    }
    if (status != VMSIM_OK) {
        return status;
    }
    struct move move = {target->owner, source->owner, {.pool = target->pages.pool}};
    status = prepare(&move, from, to);
    if (status == VMSIM_OK && move.target->layer) {
        status = layer_zero(move.target, to);
    }
    if (status == VMSIM_OK) {
        owner_invalidate(move.source, from);
        owner_invalidate(move.target, to);
        page_list_edit(&move.source->pages, from, remove_from_source, &move);
    }
    page_list_edit(&move.target->pages, to, status == VMSIM_OK ? install_moved_page : remove_marker,
                   &move);
    page_list_clear(&move.moving);
    return status;
}
