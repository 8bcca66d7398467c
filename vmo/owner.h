/*
 * What the files of vmo/ share. An owner is an object that holds its own pages, unlike a slice or a
 * reference. An index is a page number within an owner. Higher layers use vmo/vmo.h.
 */
#ifndef VMO_OWNER_H
#define VMO_OWNER_H

#include "vmo/page.h"
#include "vmo/vmo.h"

static inline struct core *core_of(const struct vmo *vmo)
{
    return vmo->object.core;
}

static inline uint64_t page_size_of(const struct vmo *vmo)
{
    return core_page_size(core_of(vmo));
}

static inline uint32_t page_shift_of(const struct vmo *vmo)
{
    return core_of(vmo)->arch->page_shift;
}

static inline uint64_t page_count_of(const struct vmo *owner)
{
    return owner->size >> page_shift_of(owner);
}

/* The pages that the bytes touch. They end at or below VMSIM_VMO_MAX_SIZE. */
static inline vmsim_range_t indexes_of(const struct vmo *vmo, vmsim_range_t offsets)
{
    const uint64_t first = offsets.start >> page_shift_of(vmo);
    return (vmsim_range_t){
        first, range_is_empty(offsets) ? first : ((offsets.end - 1) >> page_shift_of(vmo)) + 1};
}

static inline vmsim_range_t offsets_of(const struct vmo *vmo, vmsim_range_t indexes)
{
    return (vmsim_range_t){indexes.start << page_shift_of(vmo), indexes.end << page_shift_of(vmo)};
}

/* Where the bytes lie in the owner; VMSIM_OUT_OF_RANGE unless they lie within the object. */
static inline vmsim_status_t locate(const struct vmo *vmo, uint64_t offset, uint64_t size,
                                    vmsim_range_t *offsets)
{
    if (offset > vmo_size(vmo) || size > vmo_size(vmo) - offset) {
        return VMSIM_OUT_OF_RANGE;
    }
    *offsets = (vmsim_range_t){vmo->base + offset, vmo->base + offset + size};
    return VMSIM_OK;
}

/*
 * Returns the lowest page in `indexes`, or 0 if there is none, and moves the start of `indexes`
 * past it. So the page's own index is `indexes->start - 1` afterwards.
 */
static inline page_t take_next_page(const struct vmo *owner, vmsim_range_t *indexes)
{
    uint64_t index = 0;
    const page_t page = page_list_next(&owner->pages, *indexes, &index);
    indexes->start = page ? index + 1 : indexes->end;
    return page;
}

/* The same, passing over the pages that are in swap. */
static inline page_t take_next_resident(const struct vmo *owner, vmsim_range_t *indexes)
{
    uint64_t index = 0;
    const page_t page = page_list_next_unflagged(&owner->pages, *indexes, &index);
    indexes->start = page ? index + 1 : indexes->end;
    return page;
}

static inline struct vmo_page as_mappable(const struct core *core, page_t page)
{
    return page ? (struct vmo_page){page_frame(page), page_holders(core, page) == 1}
                : (struct vmo_page){ZERO_FRAME, false};
}

/* An object with no pages. It owns them if `owner` is null. */
struct vmo *vmo_new(struct core *core, struct vmo *owner, uint32_t flags);

/* Makes every mapping that may show these pages, even through a child, drop its translations. */
void owner_invalidate(struct vmo *owner, vmsim_range_t indexes);

/* Makes the owner's mappings fault again before they write to these pages. */
void owner_write_protect(struct vmo *owner, vmsim_range_t indexes);

/* Returns whether a resident page has been used since the last such call. */
bool owner_age_page(struct vmo *owner, uint64_t index, page_t page);

/*
 * Brings the owner's own page into memory, if it has one. For writing, it is made private, or made
 * from zeros. This knows nothing of pagers.
 */
vmsim_status_t owner_fetch(struct vmo *owner, uint64_t index, bool for_writing);

/* Gives the owner a new page: a copy of the one that `holder` has, or zeros if that is null. */
vmsim_status_t owner_copy_page(struct vmo *owner, uint64_t index, const struct vmo *holder,
                               uint64_t holder_index);

/* Takes over a reference to `page`, and releases the one that was there. Replacing cannot fail. */
vmsim_status_t owner_set_page(struct vmo *owner, uint64_t index, page_t page);

bool owner_has_pins(const struct vmo *owner, vmsim_range_t offsets);

/* Whether the machine has room for new pages, after dropping what needs no swap if need be. */
bool make_room(struct vmo *requester, uint64_t pages);

/* Evicts if it must. That can take any unpinned page away, so look pages up again afterwards. */
vmsim_status_t obtain_frame(struct vmo *requester, frame_t *frame);
vmsim_status_t obtain_run(struct vmo *requester, const struct frame_run *run, frame_t *first);

/* Whether pages may be moved out of the range or into it. If so, finds their indexes. */
vmsim_status_t vmo_check_movable(const struct vmo *vmo, uint64_t offset, uint64_t size,
                                 vmsim_range_t *indexes);

/* Finds the bytes of the page that holds `offset`, after making that page private to the object. */
vmsim_status_t vmo_writable_bytes(struct vmo *vmo, uint64_t offset, uint8_t **bytes);

#endif
