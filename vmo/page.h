/*
 * A page, as an object holds it: a frame or a swap slot, counted by reference.
 *
 * Snapshots share pages, and no list says who the holders are. So a shared page moves between
 * memory and swap one holder at a time. Meanwhile its frame and its slot are twins: they have the
 * same bytes, and each names the other. Only a page with one holder is ever written, and such a
 * page has no twin.
 *
 * The machine promises room for as many distinct pages as it has frames and slots. With the slot
 * that it keeps back, a page that exists can therefore be brought in while any frame may be
 * evicted.
 */
#ifndef VMO_PAGE_H
#define VMO_PAGE_H

#include "base/slow_assert.h"
#include "vmcore/core.h"
#include "vmo/page_list.h"

/* 0 for no page; a frame number plus 1; or the same for a slot, with PAGE_IN_SWAP. */
typedef uint32_t page_t;

#define PAGE_IN_SWAP PAGE_LIST_FLAG

static inline page_t page_of_frame(frame_t frame)
{
    return frame + 1;
}

static inline bool page_in_swap(page_t page)
{
    return (page & PAGE_IN_SWAP) != 0;
}

/* Its frame, or its slot. */
static inline frame_t page_frame(page_t page)
{
    slow_assert(page != 0);
    return (page & ~PAGE_IN_SWAP) - 1;
}

/* How many more distinct pages the machine has room for. */
uint64_t pages_available(const struct core *core);

struct frame_state *page_state(const struct core *core, page_t page);

/* Those who hold the page or its twin. */
uint64_t page_holders(const struct core *core, page_t page);
void page_retain(struct core *core, page_t page);
void page_release(struct core *core, page_t page);

static inline bool page_is_pinned(const struct core *core, page_t page)
{
    return page != 0 && page_state(core, page)->pins > 0;
}

/* Fills a new page with another's bytes. False if the host has no memory for them. */
bool page_copy(struct core *core, page_t target, page_t source);

/* Makes a new page the twin of one that has none. If that fails, as page_copy can, frees it. */
bool page_make_twin(struct core *core, page_t fresh, page_t page);

#endif
