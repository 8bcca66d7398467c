/*
 * The accesses that a run has made since anything last changed. To make one of them again would
 * fault nothing, build no table and move no peak, so only the TLB model need hear of it.
 */
#ifndef LAB_REPLAY_ACCESS_CACHE_H
#define LAB_REPLAY_ACCESS_CACHE_H

#include "base/pool.h"
#include "trace/events/event.h"

enum { CACHED_ACCESSES = 1024 };

struct cached_access {
    uint64_t generation;
    uint64_t offset; /* this and the next three are the event's */
    uint32_t space;
    uint32_t block;
    vmsim_prot_t prot;
    uint32_t shift;   /* of the page that the TLB model holds for it */
    uint64_t address; /* in this run */
};

/* All zeros is an empty cache. */
struct access_cache {
    struct cached_access *entries; /* null until the first is added */
    uint64_t generation;           /* entries from an earlier one are stale */
};

static inline void access_cache_destroy(struct access_cache *cache, struct pool *pool)
{
    pool_free(pool, cache->entries, CACHED_ACCESSES * sizeof *cache->entries);
}

/* Call it for every event but an access, and after an access that faults. */
static inline void access_cache_flush(struct access_cache *cache)
{
    cache->generation++;
}

/* Only an access that is a whole call, of one page and with no further meaning, is cached. */
static inline bool access_is_plain(const struct event *event)
{
    return event->begins_call && !event->has_more && !event->failed &&
           event->extent.length == TRACE_PAGE && event->content.flags == 0;
}

/* The factors are odd and far apart, so that neighbouring pages, blocks and kinds do not meet. */
static inline struct cached_access *access_cache_slot(const struct access_cache *cache,
                                                      const struct event *event)
{
    const uint64_t hash = event->extent.offset / TRACE_PAGE + event->extent.block * UINT64_C(167) +
                          event->content.prot * UINT64_C(341);
    return &cache->entries[hash % CACHED_ACCESSES];
}

/* Null if the cache does not have the access. */
static inline const struct cached_access *access_cache_find(const struct access_cache *cache,
                                                            const struct event *event)
{
    const struct cached_access *entry = cache->entries ? access_cache_slot(cache, event) : NULL;
    return entry && entry->generation == cache->generation &&
                   entry->offset == event->extent.offset && entry->block == event->extent.block &&
                   entry->space == event->space && entry->prot == event->content.prot &&
                   access_is_plain(event)
               ? entry
               : NULL;
}

/* Adds a plain access that has just been made. False if memory is short. */
static inline bool access_cache_add(struct access_cache *cache, struct pool *pool,
                                    const struct event *event, uint64_t address, uint32_t shift)
{
    if (!cache->entries) {
        cache->entries = pool_alloc(pool, CACHED_ACCESSES * sizeof *cache->entries);
    }
    if (cache->entries) {
        *access_cache_slot(cache, event) = (struct cached_access){cache->generation,
                                                                  event->extent.offset,
                                                                  event->space,
                                                                  event->extent.block,
                                                                  event->content.prot,
                                                                  shift,
                                                                  address};
    }
    return cache->entries != NULL;
}

#endif
