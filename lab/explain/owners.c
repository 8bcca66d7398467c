#include "lab/explain/owners.h"

void owners_init(struct owners *owners, struct pool *pool)
{
    range_index_init(&owners->blocks, pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&owners->splits, pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&owners->descriptors, pool, RANGE_LOOK_UP_ONLY);
    range_index_init(&owners->regions, pool, RANGE_LOOK_UP_ONLY);
}

static void clear(struct range_index *index)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(index, 0, &cursor); more;
         more = range_index_next(index, &cursor)) {
        origin_release(item_at(&cursor));
    }
    range_index_clear(index);
}

void owners_destroy(struct owners *owners)
{
    clear(&owners->blocks);
    clear(&owners->splits);
    clear(&owners->descriptors);
    clear(&owners->regions);
}

static bool add(struct range_index *index, vmsim_range_t range, struct origin *origin)
{
    return range_index_add(index, range, origin) && origin_retain(origin);
}

static bool copy(struct range_index *index, const struct range_index *original)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(original, 0, &cursor); more;
         more = range_index_next(original, &cursor)) {
        if (!add(index, range_at(&cursor), item_at(&cursor))) {
            return false;
        }
    }
    return true;
}

bool owners_copy(struct owners *owners, const struct owners *original)
{
    return copy(&owners->blocks, &original->blocks) && copy(&owners->splits, &original->splits) &&
           copy(&owners->descriptors, &original->descriptors) &&
           copy(&owners->regions, &original->regions);
}

static bool replace(struct range_index *index, vmsim_range_t range, struct origin *origin)
{
    struct range_cursor cursor;
    while (range_index_seek(index, range.start, &cursor) && range_at(&cursor).start < range.end) {
        struct origin *old = item_at(&cursor);
        const uint64_t count = index->count;
        if (!range_index_cut(index, &cursor, range_intersect(range, range_at(&cursor)))) {
            return false;
        }
        if (index->count > count) {
            origin_retain(old);
        } else if (index->count < count) {
            origin_release(old);
        }
    }
    return !origin || add(index, range, origin);
}

bool owners_assign(struct owners *owners, vmsim_range_t range, struct origin *origin)
{
    return replace(&owners->splits, (vmsim_range_t){range.start, range.end + 1}, NULL) &&
           replace(&owners->blocks, range, origin);
}

bool owners_set(struct range_index *index, uint64_t key, struct origin *origin)
{
    return replace(index, (vmsim_range_t){key, key + 1}, origin);
}
