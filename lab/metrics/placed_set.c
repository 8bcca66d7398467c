#include "lab/metrics/placed_set.h"

void placed_set_init(struct placed_set *set, const struct space *space)
{
    *set = (struct placed_set){.mappings = &space->root->children};
    page_set_init(&set->zones, space->core);
}

void placed_set_destroy(struct placed_set *set)
{
    page_set_destroy(&set->zones);
}

bool placed_set_copy(struct placed_set *set, const struct placed_set *original)
{
    set->bytes = original->bytes;
    return page_set_add_all(&set->zones, &original->zones);
}

/* The range, with the free addresses on either side of it. */
static vmsim_range_t with_clearing(const struct range_index *mappings, vmsim_range_t range)
{
    vmsim_range_t clearing = {0, RANGE_LIMIT};
    struct range_cursor cursor;
    vmsim_range_t below;
    void *item;
    if (range_index_seek(mappings, range.start, &cursor) && range_at(&cursor).start < range.start) {
        clearing.start = range.start;
    } else if (range_index_peek_back(mappings, &cursor, &below, &item)) {
        clearing.start = below.end;
    }
    if (range_index_seek(mappings, range.end, &cursor)) {
        clearing.end = max_u64(range_at(&cursor).start, range.end);
    }
    return clearing;
}

bool placed_set_mapped(struct placed_set *set, vmsim_range_t range, bool placed)
{
    set->bytes += placed ? range_size(range) : 0;
    /* The range was free, so it lies wholly inside a zone or wholly outside. */
    if (page_set_has(&set->zones, range.start) == placed) {
        return true;
    }
    const vmsim_range_t clearing = with_clearing(set->mappings, range);
    if (!placed) {
        return page_set_remove(&set->zones, clearing);
    }
    if (clearing.start > 0 && page_set_has(&set->zones, clearing.start - 1)) {
        range.start = clearing.start;
    }
    if (page_set_has(&set->zones, clearing.end)) {
        range.end = clearing.end;
    }
    return page_set_add(&set->zones, range);
}

bool placed_set_unmapped(struct placed_set *set, vmsim_range_t range)
{
    bool meets_an_edge = false;
    struct range_cursor cursor;
    for (bool more = range_index_seek(&set->zones.runs, range.start, &cursor);
         more && range_at(&cursor).start < range.end;
         more = range_index_next(&set->zones.runs, &cursor)) {
        const vmsim_range_t zone = range_at(&cursor);
        set->bytes -= range_size(range_intersect(zone, range));
        meets_an_edge |= range.start <= zone.start || zone.end <= range.end;
    }
    return !meets_an_edge || page_set_remove(&set->zones, with_clearing(set->mappings, range));
}

void placed_set_count_holes(const struct placed_set *set, uint64_t holes[HOLE_CLASSES])
{
    uint64_t end = range_index_extent(&set->zones.runs).start;
    struct range_cursor zone;
    for (bool zones_left = range_index_seek(&set->zones.runs, 0, &zone); zones_left;
         zones_left = range_index_next(&set->zones.runs, &zone)) {
        struct range_cursor mapping;
        for (bool more = range_index_seek(set->mappings, range_at(&zone).start, &mapping);
             more && range_at(&mapping).start < range_at(&zone).end;
             more = range_index_next(set->mappings, &mapping)) {
            const vmsim_range_t piece = range_intersect(range_at(&mapping), range_at(&zone));
            if (piece.start > end) {
                holes[highest_bit(piece.start - end)]++;
            }
            end = piece.end;
        }
    }
}
