#include "lab/history/unmerged_map.h"

enum { SIZE_CLASSES = 65 };

/* The traits stand in the place of the index's item, so that a range needs no allocation. */
static uint32_t traits_at(const struct range_cursor *cursor)
{
    return (uint32_t)(uintptr_t)item_at(cursor);
}

bool unmerged_add(struct range_index *map, vmsim_range_t range, uint32_t traits)
{
    return range_index_add(map, range, (void *)(uintptr_t)traits);
}

bool unmerged_copy(struct range_index *map, const struct range_index *original)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(original, 0, &cursor); more;
         more = range_index_next(original, &cursor)) {
        if (!unmerged_add(map, range_at(&cursor), traits_at(&cursor))) {
            return false;
        }
    }
    return true;
}

static bool seek_overlap(const struct range_index *map, vmsim_range_t range,
                         struct range_cursor *cursor)
{
    return !range_is_empty(range) && range_index_seek(map, range.start, cursor) &&
           range_at(cursor).start < range.end;
}

bool unmerged_remove(struct range_index *map, vmsim_range_t range)
{
    for (struct range_cursor cursor; seek_overlap(map, range, &cursor);) {
        if (!range_index_cut(map, &cursor, range_intersect(range_at(&cursor), range))) {
            return false;
        }
    }
    return true;
}

bool unmerged_change(struct range_index *map, vmsim_range_t range, uint32_t mask, uint32_t traits)
{
    for (struct range_cursor cursor; seek_overlap(map, range, &cursor);) {
        const vmsim_range_t part = range_intersect(range_at(&cursor), range);
        const uint32_t changed = (traits_at(&cursor) & ~mask) | traits;
        if (changed != traits_at(&cursor) &&
            !(range_index_cut(map, &cursor, part) && unmerged_add(map, part, changed))) {
            return false;
        }
        range.start = part.end;
    }
    return true;
}

/* The number of bits in the size. */
static int size_class(uint64_t size)
{
    return size == 0 ? 0 : (int)highest_bit(size) + 1;
}

/* The smallest size class such that splitting at every hole in it or above gives `limit` bands or
 * fewer. */
static int splitting_class(const struct range_index *map, size_t limit)
{
    if (map->count <= limit) {
        return 0;
    }
    uint64_t holes[SIZE_CLASSES] = {0};
    struct range_cursor cursor;
    range_index_seek(map, 0, &cursor);
    for (uint64_t end = range_at(&cursor).end; range_index_next(map, &cursor);
         end = range_at(&cursor).end) {
        holes[size_class(range_at(&cursor).start - end)]++;
    }
    int splitting = SIZE_CLASSES;
    for (uint64_t bands = 1; splitting > 0 && bands + holes[splitting - 1] <= limit;) {
        bands += holes[--splitting];
    }
    return splitting;
}

size_t unmerged_to_bands(const struct range_index *map, struct band *bands, size_t limit)
{
    const int splitting = splitting_class(map, limit);
    size_t count = 0;
    uint64_t largest = 0;
    struct range_cursor cursor;
    for (bool more = range_index_seek(map, 0, &cursor); more;
         more = range_index_next(map, &cursor)) {
        const vmsim_range_t range = range_at(&cursor);
        if (count == 0 || size_class(range.start - bands[count - 1].range.end) >= splitting) {
            bands[count++] = (struct band){.range = range};
            largest = 0;
        }
        struct band *band = &bands[count - 1];
        band->range.end = range.end;
        band->mapped_bytes += range_size(range);
        band->ranges++;
        if (range_size(range) > largest) {
            largest = range_size(range);
            band->traits = traits_at(&cursor);
        }
    }
    return count;
}
