/* Getting at pages: demand-zero, copy-on-write and coming in from swap. */
#include "vmo/owner.h"

#include <assert.h>
#include <string.h>

/* Gives the owner a page of its own at `index`: zeros, or a copy of the one that it shares. */
static vmsim_status_t make_private(struct vmo *owner, uint64_t index)
{
    frame_t frame;
    const vmsim_status_t status =
        make_room(owner, 1) ? obtain_frame(owner, &frame) : VMSIM_NO_MEMORY;
    if (status != VMSIM_OK) {
        return status;
    }
    const page_t shared = page_list_get(&owner->pages, index);
    if (shared && !page_copy(core_of(owner), page_of_frame(frame), shared)) {
        page_release(core_of(owner), page_of_frame(frame));
        return VMSIM_NO_MEMORY;
    }
    owner->pages_copied += shared != 0;
    core_of(owner)->paging.copies += shared != 0;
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

static struct vmo_page as_mappable(const struct core *core, page_t page)
{
    return page ? (struct vmo_page){page_frame(page), page_holders(core, page) == 1}
                : (struct vmo_page){ZERO_FRAME, false};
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
    page_t held = page_list_get(&owner->pages, index);
    const bool needs_own = for_writing && (!held || page_holders(core_of(vmo), held) > 1);
    if (needs_own || page_in_swap(held)) {
        const vmsim_status_t status =
            needs_own ? make_private(owner, index) : swap_in(owner, index, held);
        if (status != VMSIM_OK) {
            return status;
        }
        held = page_list_get(&owner->pages, index);
    }
    if (held) {
        page_state(core_of(vmo), held)->fetched = true;
    }
    *page = as_mappable(core_of(vmo), held);
    return VMSIM_OK;
}

bool vmo_peek(const struct vmo *vmo, uint64_t offset, struct vmo_page *page)
{
    if (offset >= vmo_size(vmo) || vmo->owner->discarded) {
        return false;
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
