/*
 * A cache of the recorded maps, for touches. A stream of accesses has millions of them, on few
 * pages and with few other calls between. Those that find their page here need no search.
 */
#ifndef TRACE_EVENTS_PAGE_CACHE_H
#define TRACE_EVENTS_PAGE_CACHE_H

#include "trace/events/call_context.h"

enum { CACHED_PAGES = 1024 };

struct cached_page {
    const struct recorded_space *space;
    uint64_t generation;
    uint64_t address;
    struct extent extent;
};

/* All zeros is an empty cache. */
struct page_cache {
    uint64_t generation; /* entries from an earlier one are stale */
    struct event event;  /* serves every touch, so that its unused fields are cleared only once */
    struct cached_page pages[CACHED_PAGES];
};

/* Call it for every call but a touch. A touch may add to a map, but changes nothing that is there.
 */
static inline void page_cache_flush(struct page_cache *cache)
{
    cache->generation++;
}

/* The extent of the page at `address`, or null if that is not mapped. */
static inline const struct extent *page_cache_find(struct page_cache *cache,
                                                   struct recorded_space *space, uint64_t address)
{
    struct cached_page *page = &cache->pages[address / TRACE_PAGE % CACHED_PAGES];
    if (page->address != address || page->generation != cache->generation || page->space != space) {
        struct recorded_range part;
        if (!recorded_map_first(&space->map, (vmsim_range_t){address, address + TRACE_PAGE},
                                &part)) {
            return NULL;
        }
        *page = (struct cached_page){space, cache->generation, address,
                                     recorded_map_extent(&space->map, part)};
    }
    return &page->extent;
}

/*
 * The one event of a touch that lies within a mapped page, or null for any other touch. It is valid
 * until the next call.
 */
static inline const struct event *page_cache_translate(struct page_cache *cache,
                                                       struct recorded_space *space,
                                                       const struct call *touch)
{
    const uint64_t page = align_down(touch->address, TRACE_PAGE);
    const bool is_plain = touch->error == CALL_SUCCEEDED && !(touch->flags & CALL_ABSORBED) &&
                          touch->length > 0 && touch->address + touch->length <= page + TRACE_PAGE;
    const struct extent *extent = is_plain ? page_cache_find(cache, space, page) : NULL;
    if (!extent) {
        return NULL;
    }
    struct event *event = &cache->event;
    event->kind = touch->flags & CALL_IS_ACCESS ? EVENT_ACCESS : EVENT_TOUCH;
    event->extent = *extent;
    event->content.prot = touch->content.prot;
    event->content.flags = go_touch_flag(&space->go, touch);
    label_event(&(struct call_context){.call = touch, .space = space}, event);
    return event;
}

#endif
