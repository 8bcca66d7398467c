#include "lab/metrics/placed_set.h"

void placed_set_init(struct placed_set *set, const struct space *space)
{
    *set = (struct placed_set){.mappings = &space->root->children};
    range_set_init(&set->mapped, &space->core->pool);
    range_set_init(&set->zones, &space->core->pool);
}

void placed_set_destroy(struct placed_set *set)
{
    range_set_clear(&set->mapped);
    range_set_clear(&set->zones);
}

static bool keeps_own_list(const struct placed_set *set)
{
    return set->mappings == &set->mapped.index;
}

bool placed_set_expect_regions(struct placed_set *set)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(set->mappings, 0, &cursor); more;
         more = range_index_next(set->mappings, &cursor)) {
        range_set_add(&set->mapped, range_at(&cursor));
    }
    set->mappings = &set->mapped.index;
    return !set->mapped.out_of_memory;
}

bool placed_set_copy(struct placed_set *set, const struct placed_set *original)
{
    set->bytes = original->bytes;
    set->mappings = keeps_own_list(original) ? &set->mapped.index : set->mappings;
    return range_set_add_all(&set->mapped, &original->mapped) &&
           range_set_add_all(&set->zones, &original->zones);
}

/* The range, with the free addresses on either side of it. */
static vmsim_range_t with_gaps(const struct range_index *mappings, vmsim_range_t range)
{
    vmsim_range_t widened = {0, RANGE_LIMIT};
    struct range_cursor cursor;
    vmsim_range_t below;
    void *item;
    if (range_index_seek(mappings, range.start, &cursor) && range_at(&cursor).start < range.start) {
        widened.start = range.start;
    } else if (range_index_peek_back(mappings, &cursor, &below, &item)) {
        widened.start = below.end;
    }
    if (range_index_seek(mappings, range.end, &cursor)) {
        widened.end = max_u64(range_at(&cursor).start, range.end);
    }
    return widened;
}

/* Whether the range lies in a zone, and meets neither of its edges. Most placed blocks do. */
static bool is_inside_zone(struct placed_set *set, vmsim_range_t range)
{
    struct range_cursor cursor;
    if (!range_contains(set->recent_zone, range) &&
        range_index_seek(&set->zones.index, range.start, &cursor)) {
        set->recent_zone = range_at(&cursor);
    }
    return set->recent_zone.start < range.start && range.end < set->recent_zone.end;
}

bool placed_set_mapped(struct placed_set *set, vmsim_range_t range, bool placed)
{
    if (keeps_own_list(set) && !range_set_add(&set->mapped, range)) {
        return false;
    }
    set->bytes += placed ? range_size(range) : 0;
    /* The range was free, so it lies wholly inside a zone or wholly outside. */
    if ((is_inside_zone(set, range) || range_set_has(&set->zones, range.start)) == placed) {
        return true;
    }
    set->recent_zone = (vmsim_range_t){0, 0};
    const vmsim_range_t widened = with_gaps(set->mappings, range);
    if (!placed) {
        return range_set_remove(&set->zones, widened);
    }
    /* A zone that reaches the gap on either side grows over it, so that zones stay few. */
    if (widened.start > 0 && range_set_has(&set->zones, widened.start - 1)) {
        range.start = widened.start;
    }
    if (range_set_has(&set->zones, widened.end)) {
        range.end = widened.end;
    }
    return range_set_add(&set->zones, range);
}

bool placed_set_unmapped(struct placed_set *set, vmsim_range_t range)
{
    if (keeps_own_list(set) && !range_set_remove(&set->mapped, range)) {
        return false;
    }
    if (is_inside_zone(set, range)) {
        set->bytes -= range_size(range);
        return true;
    }
    set->recent_zone = (vmsim_range_t){0, 0};
    bool meets_an_edge = false;
    struct range_cursor cursor;
    for (bool more = range_index_seek(&set->zones.index, range.start, &cursor);
         more && range_at(&cursor).start < range.end;
         more = range_index_next(&set->zones.index, &cursor)) {
        const vmsim_range_t zone = range_at(&cursor);
        set->bytes -= range_size(range_intersect(zone, range));
        meets_an_edge |= range.start <= zone.start || zone.end <= range.end;
    }
    return !meets_an_edge || range_set_remove(&set->zones, with_gaps(set->mappings, range));
}

void placed_set_count_holes(const struct placed_set *set, uint64_t holes[VMSIM_HOLE_CLASSES])
{
    uint64_t end = range_index_extent(&set->zones.index).start;
    struct range_cursor zone;
    for (bool zones_left = range_index_seek(&set->zones.index, 0, &zone); zones_left;
         zones_left = range_index_next(&set->zones.index, &zone)) {
        struct range_cursor mapping;
        for (bool more = range_index_seek(set->mappings, range_at(&zone).start, &mapping);
             more && range_at(&mapping).start < range_at(&zone).end;
             more = range_index_next(set->mappings, &mapping)) {
            const vmsim_range_t part = range_intersect(range_at(&mapping), range_at(&zone));
            if (part.start > end) {
                holes[highest_bit(part.start - end)]++;
            }
            end = part.end;
        }
    }
}
