/* Getting at pages: demand-zero, copy-on-write and coming in from swap. */
#include "vmo/layer.h"

#include <assert.h>
#include <string.h>

/* A write asks a pager for no more pages than this at a time, as in Zircon. */
enum { MAX_WRITE_REQUEST_PAGES = 256 };

vmsim_status_t owner_copy_page(struct vmo *owner, uint64_t index, const struct vmo *holder,
                               uint64_t holder_index)
{
    frame_t frame;
    const vmsim_status_t status =
        make_room(owner, 1) ? obtain_frame(owner, &frame) : VMSIM_NO_MEMORY;
    if (status != VMSIM_OK) {
        return status;
    }
    const page_t original = holder ? page_list_get(&holder->pages, holder_index) : 0;
    if (original && !page_copy(core_of(owner), page_of_frame(frame), original)) {
        page_release(core_of(owner), page_of_frame(frame));
        return VMSIM_NO_MEMORY;
    }
    owner->pages_copied += original != 0;
    core_of(owner)->paging.copies += original != 0;
    return owner_set_page(owner, index, page_of_frame(frame));
}

/* Finding a frame leaves a page in swap alone unless it has a twin, so `page` stays good. */
static vmsim_status_t swap_in(struct vmo *owner, uint64_t index, page_t page)
{
    struct core *core = core_of(owner);
    page_t resident = page_state(core, page)->twin;
    if (resident) {
        page_retain(core, resident);
    } else {
        frame_t frame;
        if (obtain_frame(owner, &frame) != VMSIM_OK ||
            !page_make_twin(core, page_of_frame(frame), page)) {
            return VMSIM_NO_MEMORY;
        }
        resident = page_of_frame(frame);
        core->paging.swap_reads++;
    }
    owner->pages_in++;
    return owner_set_page(owner, index, resident);
}

static uint64_t index_in_owner(const struct vmo *vmo, uint64_t offset)
{
    return (vmo->base + offset) >> page_shift_of(vmo);
}

/* `page` is what the owner has at `index`, both before and after. */
static inline vmsim_status_t fetch_own(struct vmo *owner, uint64_t index, bool for_writing,
                                       page_t *page)
{
    const page_t held = *page;
    const bool needs_own = for_writing && (!held || page_holders(core_of(owner), held) > 1);
    if (needs_own || page_in_swap(held)) {
        const vmsim_status_t status =
            needs_own ? owner_copy_page(owner, index, held ? owner : NULL, index)
                      : swap_in(owner, index, held);
        if (status != VMSIM_OK) {
            return status;
        }
        *page = page_list_get(&owner->pages, index);
    }
    if (*page) {
        page_state(core_of(owner), *page)->fetched = true;
    }
    return VMSIM_OK;
}

vmsim_status_t owner_fetch(struct vmo *owner, uint64_t index, bool for_writing)
{
    page_t page = page_list_get(&owner->pages, index);
    return fetch_own(owner, index, for_writing, &page);
}

/* This is out of line, so that the faults of other objects do not pay for its registers. */
__attribute__((noinline)) static vmsim_status_t
page_of_layer(struct vmo *owner, uint64_t index, bool for_writing, struct vmo_page *page)
{
    const vmsim_status_t status =
        layer_obtain(owner, (vmsim_range_t){index, index + 1}, for_writing ? USE_WRITE : USE_READ);
    if (status == VMSIM_OK) {
        layer_peek(owner, index, page);
    }
    return status;
}

vmsim_status_t vmo_page(struct vmo *vmo, uint64_t offset, bool for_writing, struct vmo_page *page)
{
    struct vmo *owner = vmo->owner;
    if (offset >= vmo_size(vmo)) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (owner->discarded) {
        return VMSIM_NOT_FOUND;
    }
    const uint64_t index = index_in_owner(vmo, offset);
    if (owner->layer) {
        return page_of_layer(owner, index, for_writing, page);
    }
    page_t held = page_list_get(&owner->pages, index);
    const vmsim_status_t status = fetch_own(owner, index, for_writing, &held);
    if (status == VMSIM_OK) {
        /* A page that was fetched for writing has one holder, so they need not be counted again. */
        *page = for_writing ? (struct vmo_page){page_frame(held), true}
                            : as_mappable(core_of(vmo), held);
    }
    return status;
}

bool vmo_peek(const struct vmo *vmo, uint64_t offset, struct vmo_page *page)
{
    if (offset >= vmo_size(vmo) || vmo->owner->discarded) {
        return false;
    }
    if (vmo->owner->layer) {
        return layer_peek(vmo->owner, index_in_owner(vmo, offset), page);
    }
    const page_t held = page_list_get(&vmo->owner->pages, index_in_owner(vmo, offset));
    *page = as_mappable(core_of(vmo), held);
    return !page_in_swap(held);
}

bool vmo_has_page(const struct vmo *vmo, uint64_t offset)
{
    return offset < vmo_size(vmo) &&
           page_list_get(&vmo->owner->pages, index_in_owner(vmo, offset)) != 0;
}

bool vmo_next_resident(const struct vmo *vmo, vmsim_range_t offsets, uint64_t *offset)
{
    const vmsim_range_t inside = range_intersect((vmsim_range_t){0, vmo_size(vmo)}, offsets);
    if (range_is_empty(inside)) {
        return false;
    }
    vmsim_range_t rest =
        indexes_of(vmo, (vmsim_range_t){vmo->base + inside.start, vmo->base + inside.end});
    if (!take_next_resident(vmo->owner, &rest)) {
        return false;
    }
    *offset = ((rest.start - 1) << page_shift_of(vmo)) - vmo->base;
    return true;
}

vmsim_status_t vmo_check_transfer(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_range_t offsets;
    if (!checked_range(offset, size, &offsets)) {
        return VMSIM_OUT_OF_RANGE;
    }
    return vmo->cache_policy != 0 ? VMSIM_BAD_STATE : locate(vmo, offset, size, &offsets);
}

vmsim_status_t vmo_prepare_next(struct vmo *vmo, uint64_t offset, uint64_t size, bool for_writing)
{
    vmsim_range_t offsets;
    if (!vmo->owner->layer) {
        return VMSIM_OK;
    }
    if (locate(vmo, offset, size, &offsets) != VMSIM_OK) {
        return VMSIM_OUT_OF_RANGE;
    }
    vmsim_range_t wanted = indexes_of(vmo, offsets);
    if (for_writing) {
        wanted.end = min_u64(wanted.end, wanted.start + MAX_WRITE_REQUEST_PAGES);
    }
    return layer_obtain(vmo->owner, wanted, for_writing ? USE_WRITE : USE_READ);
}

uint64_t vmo_progress(const struct vmo *vmo, uint64_t offset)
{
    const struct page_need *need = &core_of(vmo)->need;
    const uint64_t needed = need->indexes.start << page_shift_of(vmo);
    const uint64_t start = vmo->owner->root_offset + vmo->base + offset;
    return need->keeps_progress && needed > start ? needed - start : 0;
}

static bool is_within_one_page(const struct vmo *vmo, uint64_t offset, size_t size)
{
    return size > 0 && size <= page_size_of(vmo) - (offset & (page_size_of(vmo) - 1));
}

vmsim_status_t vmo_read(struct vmo *vmo, uint64_t offset, void *buffer, size_t size)
{
    assert(is_within_one_page(vmo, offset, size));
    struct vmo_page page;
    vmsim_status_t status = vmo_check_transfer(vmo, offset, size);
    status = status == VMSIM_OK ? vmo_page(vmo, offset, false, &page) : status;
    if (status == VMSIM_OK) {
        const uint8_t *bytes = frame_bytes(&core_of(vmo)->frames, page.frame);
        memcpy(buffer, bytes + offset % page_size_of(vmo), size);
    }
    return status;
}

vmsim_status_t vmo_writable_bytes(struct vmo *vmo, uint64_t offset, uint8_t **bytes)
{
    struct vmo_page page;
    const vmsim_status_t status = vmo_page(vmo, offset, true, &page);
    if (status != VMSIM_OK) {
        return status;
    }
    *bytes = frame_writable_bytes(&core_of(vmo)->frames, page.frame);
    return *bytes ? VMSIM_OK : VMSIM_NO_MEMORY;
}

vmsim_status_t vmo_prepare_write(struct vmo *vmo, uint64_t offset, uint64_t size)
{
    vmsim_status_t status = vmo_commit(vmo, offset, size);
    for (uint64_t done = 0; done < size && status == VMSIM_OK;
         done += page_size_of(vmo) - (offset + done) % page_size_of(vmo)) {
        uint8_t *bytes;
        status = vmo_writable_bytes(vmo, offset + done, &bytes);
    }
    return status;
}

vmsim_status_t vmo_write(struct vmo *vmo, uint64_t offset, const void *buffer, size_t size)
{
    assert(is_within_one_page(vmo, offset, size));
    uint8_t *bytes;
    vmsim_status_t status = vmo_check_transfer(vmo, offset, size);
    status = status == VMSIM_OK ? vmo_writable_bytes(vmo, offset, &bytes) : status;
    if (status == VMSIM_OK) {
        memcpy(bytes + offset % page_size_of(vmo), buffer, size);
    }
    return status;
}
