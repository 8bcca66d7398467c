#include "lab/explain/room.h"

#include "base/array.h"

#include <string.h>

/* What lies in a range of one region, in address order. It holds no references. */
struct occupants {
    struct occupant *of;
    size_t count;
    size_t capacity;
};

/* The occupants from `first` up to, but without, `end`. */
struct obstacles {
    size_t first;
    size_t end;
    uint64_t bytes;
};

/* Null for the root. The regions of a plan may lie between the nodes of the real ones. */
static struct origin *origin_of_region(const struct room *room, const struct vmar *region)
{
    const struct region_node *node = &room->space->regions.map.root;
    while (node && node->vmar != region) {
        node = range_index_find(&node->children, region->child.range.start);
    }
    return node ? range_index_find(&room->owners->regions, node->facts.number) : NULL;
}

static bool add_occupant(struct occupants *list, vmsim_range_t range, struct origin *origin)
{
    /* A block with several mappings is met once for each. */
    if (!origin || (list->count > 0 && list->of[list->count - 1].shown.range.end > range.start)) {
        return true;
    }
    struct occupant *of = array_with_room(list->of, list->count, &list->capacity, sizeof *of);
    if (of) {
        list->of = of;
        of[list->count++] = (struct occupant){{range, &origin->shown}, origin};
    }
    return of != NULL;
}

static bool add_blocks(struct occupants *list, const struct range_index *blocks,
                       vmsim_range_t range)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(blocks, range.start, &cursor);
         more && range_at(&cursor).start < range.end; more = range_index_next(blocks, &cursor)) {
        if (!add_occupant(list, range_at(&cursor), item_at(&cursor))) {
            return false;
        }
    }
    return true;
}

/* A sub-region is one occupant, whatever it holds. The caller frees the list even after failure. */
static bool list_occupants(const struct room *room, vmsim_range_t range, struct occupants *list)
{
    const struct range_index *children = &room->region->children;
    struct range_cursor cursor;
    bool ok = true;
    *list = (struct occupants){0};
    for (bool more = !range_is_empty(range) && range_index_seek(children, range.start, &cursor);
         ok && more && range_at(&cursor).start < range.end;
         more = range_index_next(children, &cursor)) {
        struct vmar_child *child = item_at(&cursor);
        ok = child->kind == CHILD_REGION
                 ? add_occupant(list, child->range, origin_of_region(room, as_region(child)))
                 : add_blocks(list, &room->owners->blocks, range_intersect(child->range, range));
    }
    return ok;
}

static void add_gap(vmsim_attempt_t *attempt, vmsim_range_t gap)
{
    if (range_is_empty(gap)) {
        return;
    }
    attempt->gap_count++;
    attempt->free_bytes += range_size(gap);
    for (size_t i = 0; i < VMSIM_LARGEST_GAPS; i++) {
        if (range_size(gap) > range_size(attempt->gaps[i])) {
            memmove(&attempt->gaps[i + 1], &attempt->gaps[i],
                    (VMSIM_LARGEST_GAPS - 1 - i) * sizeof gap);
            attempt->gaps[i] = gap;
            return;
        }
    }
}

static void measure_gaps(vmsim_attempt_t *attempt, const struct occupants *list)
{
    uint64_t start = 0;
    for (size_t i = 0; i < list->count; i++) {
        const vmsim_range_t taken = list->of[i].shown.range;
        add_gap(attempt, range_intersect((vmsim_range_t){start, taken.start}, attempt->limits));
        start = taken.end;
    }
    add_gap(attempt, range_intersect((vmsim_range_t){start, UINT64_MAX}, attempt->limits));
}

/* Moves the obstacles up to those that meet `reach`, which is no lower than the one before. */
static void slide(struct obstacles *in_way, const struct occupants *list, vmsim_range_t reach)
{
    while (in_way->end < list->count && list->of[in_way->end].shown.range.start < reach.end) {
        in_way->bytes += range_size(list->of[in_way->end++].shown.range);
    }
    while (in_way->first < in_way->end && list->of[in_way->first].shown.range.end <= reach.start) {
        in_way->bytes -= range_size(list->of[in_way->first++].shown.range);
    }
}

static vmsim_range_t with_guards(vmsim_range_t range, uint64_t guard)
{
    return (vmsim_range_t){range.start - min_u64(range.start, guard),
                           saturating_add(range.end, guard)};
}

/*
 * Finds the place within `bounds` that has the fewest bytes in its way, and the lowest of equals.
 * Moving a place down adds no obstacle until it meets the end of one, so only the lowest place and
 * the first after each occupant are tried. False if the bounds have no place at all.
 */
static bool find_cheapest_place(vmsim_attempt_t *attempt, const struct occupants *list,
                                vmsim_range_t bounds)
{
    struct obstacles in_way = {0};
    uint64_t fewest = UINT64_MAX;
    for (size_t i = 0; i <= list->count; i++) {
        const uint64_t after = i == 0 ? 0 : list->of[i - 1].shown.range.end + attempt->guard_bytes;
        vmsim_range_t place;
        if (!checked_range(align_up(max_u64(after, bounds.start), attempt->align), attempt->size,
                           &place) ||
            place.end > bounds.end) {
            break;
        }
        slide(&in_way, list, with_guards(place, attempt->guard_bytes));
        if (in_way.bytes < fewest) {
            fewest = in_way.bytes;
            attempt->range = place;
        }
    }
    return fewest != UINT64_MAX;
}

static bool keep_blocks(struct attempt *attempt, const struct occupant *blocks, size_t count)
{
    attempt->blocks = count > 0 ? calloc(count, sizeof *blocks) : NULL;
    for (size_t i = 0; attempt->blocks && i < count; i++) {
        attempt->blocks[attempt->block_count++] = blocks[i];
        origin_retain(blocks[i].origin);
    }
    return attempt->block_count == count;
}

static int largest_first(const void *left, const void *right)
{
    const vmsim_range_t a = ((const struct occupant *)left)->shown.range;
    const vmsim_range_t b = ((const struct occupant *)right)->shown.range;
    if (range_size(a) != range_size(b)) {
        return range_size(a) > range_size(b) ? -1 : 1;
    }
    return (a.start > b.start) - (a.start < b.start);
}

bool room_find_obstacles(const struct room *room, struct attempt *attempt)
{
    vmsim_attempt_t *shown = &attempt->shown;
    struct occupants list;
    bool ok = list_occupants(room, with_guards(shown->range, shown->guard_bytes), &list);
    if (ok && list.count > 0) {
        shown->blocks_in_way = list.count;
        for (size_t i = 0; i < list.count; i++) {
            shown->bytes_in_way += range_size(list.of[i].shown.range);
        }
        qsort(list.of, list.count, sizeof *list.of, largest_first);
        ok = keep_blocks(attempt, list.of, min_u64(list.count, room->most_blocks));
    }
    free(list.of);
    return ok;
}

bool room_find_neighbours(const struct room *room, struct attempt *attempt)
{
    const vmsim_range_t range = attempt->shown.range;
    struct occupants list;
    bool ok = list_occupants(room, room->region->child.range, &list);
    struct obstacles own = {0};
    slide(&own, &list, range);
    struct occupant neighbours[2];
    size_t count = 0;
    for (size_t i = 0; i < list.count && count < COUNT_OF(neighbours); i++) {
        if (i + 1 == own.first || i == own.end) {
            neighbours[count++] = list.of[i];
        }
    }
    ok = ok && keep_blocks(attempt, neighbours, count);
    free(list.of);
    return ok;
}

static vmsim_outcome_t failure_of(const vmsim_attempt_t *attempt, bool has_place)
{
    if (attempt->free_bytes < attempt->size) {
        return VMSIM_OUTCOME_TOO_BIG;
    }
    if (range_size(attempt->gaps[0]) < attempt->size) {
        return VMSIM_OUTCOME_FRAGMENTED;
    }
    return has_place && attempt->blocks_in_way == 0 ? VMSIM_OUTCOME_DECLINED
                                                    : VMSIM_OUTCOME_ALIGNMENT;
}

/* A guard may reach past the limits, but not past the region. */
static vmsim_range_t bounds_of(const vmsim_attempt_t *attempt, vmsim_range_t region)
{
    const uint64_t guard = min_u64(attempt->guard_bytes, range_size(region));
    return range_intersect(attempt->limits,
                           (vmsim_range_t){region.start + guard, region.end - guard});
}

bool room_explain_request(const struct room *room, struct attempt *attempt)
{
    vmsim_attempt_t *shown = &attempt->shown;
    const struct vmar *region = room->region;
    const bool was_placed = !range_is_empty(shown->range);
    shown->limits = range_intersect(shown->limits, region->child.range);
    attempt->region = origin_of_region(room, region);
    shown->region = attempt->region ? &origin_retain(attempt->region)->shown : NULL;
    struct occupants list;
    const bool listed = list_occupants(room, with_guards(shown->limits, shown->guard_bytes), &list);
    measure_gaps(shown, &list);
    const bool has_place =
        was_placed || find_cheapest_place(shown, &list, bounds_of(shown, region->child.range));
    free(list.of);
    if (was_placed) {
        return listed && room_find_neighbours(room, attempt);
    }
    shown->range = has_place ? shown->range : shown->limits;
    const bool ok = listed && room_find_obstacles(room, attempt);
    shown->outcome = failure_of(shown, has_place);
    return ok;
}

void attempt_destroy(struct attempt *attempt)
{
    for (size_t i = 0; i < attempt->block_count; i++) {
        origin_release(attempt->blocks[i].origin);
    }
    free(attempt->blocks);
    origin_release(attempt->origin);
    origin_release(attempt->region);
}
