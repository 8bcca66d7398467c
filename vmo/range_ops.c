/* Operations on a range of an object. Each first converts the range to the owner's offsets. */
#include "vmo/layer.h"

#include <string.h>

/* Gives the owner a page of its own at the first of the wanted indexes. */
static vmsim_status_t commit_first(struct vmo *owner, vmsim_range_t wanted)
{
    return owner->layer ? layer_obtain(owner, wanted, USE_COMMIT)
                        : owner_fetch(owner, wanted.start, true);
}

/* Makes sure that the machine can hold a private page at each index. */
static vmsim_status_t reserve_pages(struct vmo *owner, vmsim_range_t indexes)
{
    uint64_t needed = range_size(indexes);
    if (owner->discarded && needed > 0) {
        return VMSIM_NOT_FOUND;
    }
    if (owner->layer) {
        /* The server needs memory meanwhile, so none could be kept. */
        return core_could_hold(core_of(owner), needed) ? VMSIM_OK : VMSIM_NO_MEMORY;
    }
    for (page_t page; (page = take_next_page(owner, &indexes));) {
        needed -= page_holders(core_of(owner), page) == 1;
    }
    if ((owner->flags & VMSIM_VMO_UNSWAPPABLE) && needed > core_of(owner)->frames.total) {
        return VMSIM_NO_MEMORY;
    }
    return make_room(owner, needed) ? VMSIM_OK : VMSIM_NO_MEMORY;
}

vmsim_status_t vmo_commit(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets;
    vmsim_status_t status = locate(vmo, offset, size, &offsets);
    if (status != VMSIM_OK) {
        return status;
    }
    const vmsim_range_t indexes = indexes_of(vmo, offsets);
    status = reserve_pages(vmo->owner, indexes);
    for (uint64_t index = indexes.start; index < indexes.end && status == VMSIM_OK; index++) {
        status = commit_first(vmo->owner, (vmsim_range_t){index, indexes.end});
    }
    return status;
}

vmsim_status_t vmo_prefetch(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets = {0, 0};
    vmsim_status_t status = locate(vmo, offset, size, &offsets);
    vmsim_range_t rest = indexes_of(vmo, offsets);
    if (status == VMSIM_OK && vmo->owner->layer) {
        return layer_prefetch(vmo->owner, rest);
    }
    while (status == VMSIM_OK && take_next_page(vmo->owner, &rest)) {
        status = owner_fetch(vmo->owner, rest.start - 1, false);
    }
    return status;
}

vmsim_status_t vmo_decommit(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets;
    if (vmo->flags & VMSIM_VMO_CONTIGUOUS) {
        return VMSIM_NOT_SUPPORTED;
    }
    const vmsim_status_t status = locate(vmo, offset, size, &offsets);
    if (status != VMSIM_OK || size == 0) {
        return status;
    }
    if (!list_is_empty(&vmo->owner->family) || vmo->owner->layer) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (!is_aligned(offset | size, page_size_of(vmo))) {
        return VMSIM_INVALID_ARGS;
    }
    if (owner_has_pins(vmo->owner, offsets)) {
        return VMSIM_BAD_STATE;
    }
    vmo_drop(vmo->owner, offsets);
    return VMSIM_OK;
}

static bool reads_as_zeros(struct vmo *owner, vmsim_range_t one)
{
    return owner->layer ? layer_look_up(owner, one).kind == CONTENT_ZEROS
                        : !page_list_get(&owner->pages, one.start);
}

/*
 * Zeroes bytes within one page. Without `clear_now`, it only makes the page private and writable.
 */
static vmsim_status_t clear_bytes(struct vmo *owner, vmsim_range_t offsets, bool clear_now)
{
    if (range_is_empty(offsets) || reads_as_zeros(owner, indexes_of(owner, offsets))) {
        return VMSIM_OK;
    }
    uint8_t *bytes;
    const vmsim_status_t status = vmo_writable_bytes(owner, offsets.start, &bytes);
    if (status == VMSIM_OK && clear_now) {
        memset(bytes + offsets.start % page_size_of(owner), 0, range_size(offsets));
    }
    return status;
}

/* Pages that must keep their frames are cleared, and the others freed. */
static vmsim_status_t clear_pages(struct vmo *owner, vmsim_range_t offsets)
{
    const bool contiguous = (owner->flags & VMSIM_VMO_CONTIGUOUS) != 0;
    if (!contiguous && !owner_has_pins(owner, offsets)) {
        vmo_drop(owner, offsets);
        return VMSIM_OK;
    }
    vmsim_range_t rest = indexes_of(owner, offsets);
    vmsim_status_t status = VMSIM_OK;
    owner_invalidate(owner, rest);
    for (page_t page; status == VMSIM_OK && (page = take_next_page(owner, &rest));) {
        const vmsim_range_t one = offsets_of(owner, (vmsim_range_t){rest.start - 1, rest.start});
        if (!contiguous && !page_is_pinned(core_of(owner), page)) {
            vmo_drop(owner, one);
        } else if (frame_has_data(&core_of(owner)->frames, page_frame(page))) {
            status = clear_bytes(owner, one, true);
        }
    }
    return status;
}

/* Zeroes the head, the tail and the whole pages between them. */
static vmsim_status_t zero_parts(struct vmo *owner, vmsim_range_t head, vmsim_range_t tail)
{
    const vmsim_range_t whole = {head.end, tail.start};
    vmsim_status_t status = owner->layer && !range_is_empty(whole)
                                ? layer_zero(owner, indexes_of(owner, whole))
                                : VMSIM_OK;
    if (status == VMSIM_SHOULD_WAIT) {
        core_of(owner)->need.keeps_progress = false;
    }
    if (status == VMSIM_OK) {
        status = clear_bytes(owner, tail, true);
    }
    if (status == VMSIM_OK) {
        status = clear_bytes(owner, head, true);
    }
    return status == VMSIM_OK ? clear_pages(owner, whole) : status;
}

/*
 *     [ head | whole pages | tail ]
 *
 * The head and tail may need copies, so both are obtained before either is changed. But a tail that
 * needs a pager is left until the rest is done, as in Zircon.
 */
vmsim_status_t vmo_zero(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t all;
    vmsim_status_t status = size == 0 ? VMSIM_OK : locate(vmo, offset, size, &all);
    if (status != VMSIM_OK || size == 0) {
        return status;
    }
    struct vmo *owner = vmo->owner;
    const vmsim_range_t head = {all.start,
                                min_u64(align_up(all.start, page_size_of(vmo)), all.end)};
    const vmsim_range_t tail = {max_u64(align_down(all.end, page_size_of(vmo)), head.end), all.end};
    status = clear_bytes(owner, head, false);
    if (status != VMSIM_OK) {
        return status;
    }
    status = owner->layer ? clear_bytes(owner, tail, false) : VMSIM_OK;
    if (status == VMSIM_SHOULD_WAIT || status == VMSIM_BAD_STATE) {
        status = zero_parts(owner, head, (vmsim_range_t){tail.start, tail.start});
        return status == VMSIM_OK ? clear_bytes(owner, tail, true) : status;
    }
    return status == VMSIM_OK ? zero_parts(owner, head, tail) : status;
}

static struct frame_state *state_at(const struct vmo *owner, uint64_t index)
{
    return page_state(core_of(owner), page_list_get(&owner->pages, index));
}

static void unpin_pages(struct vmo *owner, vmsim_range_t indexes)
{
    for (uint64_t index = indexes.start; index < indexes.end; index++) {
        owner->pinned_pages -= --state_at(owner, index)->pins == 0;
    }
}

static bool has_room_for_pins(const struct vmo *owner, vmsim_range_t indexes)
{
    for (page_t page; owner->pinned_pages > 0 && (page = take_next_page(owner, &indexes));) {
        if (page_state(core_of(owner), page)->pins == UINT16_MAX) {
            return false;
        }
    }
    return true;
}

vmsim_status_t vmo_pin(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    struct vmo *owner = vmo->owner;
    vmsim_range_t offsets;
    vmsim_status_t status = locate(vmo, offset, size, &offsets);
    if (status != VMSIM_OK) {
        return status;
    }
    const vmsim_range_t indexes = indexes_of(vmo, offsets);
    if (!has_room_for_pins(owner, indexes)) {
        return VMSIM_UNAVAILABLE;
    }
    status = range_size(indexes) > core_of(vmo)->frames.total ? VMSIM_NO_MEMORY
                                                              : reserve_pages(owner, indexes);
    for (uint64_t index = indexes.start; index < indexes.end && status == VMSIM_OK; index++) {
        status = commit_first(owner, (vmsim_range_t){index, indexes.end});
        if (status == VMSIM_OK) {
            owner->pinned_pages += state_at(owner, index)->pins++ == 0;
        } else if (status != VMSIM_SHOULD_WAIT) {
            unpin_pages(owner, (vmsim_range_t){indexes.start, index});
        }
    }
    return status;
}

vmsim_status_t vmo_mark_dirty(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets = {0, 0};
    vmsim_status_t status = locate(vmo, offset, size, &offsets);
    for (vmsim_range_t rest = indexes_of(vmo, offsets);
         as_root(vmo->owner) && status == VMSIM_OK && !range_is_empty(rest); rest.start++) {
        status = layer_obtain(vmo->owner, rest, USE_WRITE);
    }
    return status;
}

vmsim_status_t vmo_unpin(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets;
    const vmsim_status_t status = locate(vmo, offset, size, &offsets);
    if (status != VMSIM_OK) {
        return status;
    }
    const vmsim_range_t indexes = indexes_of(vmo, offsets);
    for (uint64_t index = indexes.start; index < indexes.end; index++) {
        if (!page_is_pinned(core_of(vmo), page_list_get(&vmo->owner->pages, index))) {
            return VMSIM_BAD_STATE;
        }
    }
    unpin_pages(vmo->owner, indexes);
    return VMSIM_OK;
}

vmsim_status_t vmo_operate(struct vmo *vmo, vmsim_range_op_t op, uint64_t offset, uint64_t size)
{
    static vmo_range_op *const operations[] = {
        [VMSIM_OP_COMMIT] = vmo_commit,       [VMSIM_OP_DECOMMIT] = vmo_decommit,
        [VMSIM_OP_ZERO] = vmo_zero,           [VMSIM_OP_PREFETCH] = vmo_prefetch,
        [VMSIM_OP_DONT_NEED] = vmo_dont_need, [VMSIM_OP_ALWAYS_NEED] = vmo_always_need,
    };
    return operations[op](vmo, offset, size);
}
