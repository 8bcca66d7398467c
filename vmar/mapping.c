/* Mappings: map, unmap and protect, with the splitting and merging that they cause. */
#include "vmar/explicit.h"
#include "vmar/tree.h"

#include <assert.h>

/* Sets aside all that so many new mappings need, so that a change cannot fail once it has begun. */
static bool reserve_mappings(struct vmar *region, uint32_t count)
{
    struct pool *pool = region->children.pool;
    return count == 0 || (range_index_reserve(&region->children, count) &&
                          pool_reserve(pool, sizeof(struct mapping), count) &&
                          pool_reserve(pool, sizeof(struct object_mapping), count));
}

/* The addresses at which the mapping shows these offsets of its object's owner. */
static vmsim_range_t addresses_of(const struct mapping *mapping, vmsim_range_t offsets)
{
    const vmsim_range_t range = mapping->child.range;
    const uint64_t first = saturating_add(mapping->backing.vmo->base, mapping->backing.offset);
    const vmsim_range_t shown =
        range_intersect(offsets, (vmsim_range_t){first, saturating_add(first, range_size(range))});
    const uint64_t start = range.start + (shown.start - first);
    return (vmsim_range_t){start, start + range_size(shown)};
}

static void invalidate_mapping(struct vmo_observer *observer, vmsim_range_t offsets)
{
    const struct mapping *mapping = observing_mapping(observer);
    const vmsim_range_t addresses = addresses_of(mapping, offsets);
    if (!range_is_empty(addresses)) {
        mmu_unmap(&mapping->child.parent->space->mmu, addresses);
    }
}

static void write_protect_mapping(struct vmo_observer *observer, vmsim_range_t offsets)
{
    const struct mapping *mapping = observing_mapping(observer);
    const vmsim_range_t addresses = addresses_of(mapping, offsets);
    if (!range_is_empty(addresses)) {
        mmu_restrict(&mapping->child.parent->space->mmu, addresses, PROT_ALL_BUT_WRITE);
    }
}

static bool age_mapping(struct vmo_observer *observer, vmsim_range_t offsets)
{
    const struct mapping *mapping = observing_mapping(observer);
    const vmsim_range_t addresses = addresses_of(mapping, offsets);
    return !range_is_empty(addresses) && ((mapping->backing.flags & BACKING_LOCKED) ||
                                          mmu_age(&mapping->child.parent->space->mmu, addresses));
}

static struct mapping *take_mapping(struct pool *pool, struct vmo *vmo)
{
    static const struct vmo_observer_calls calls = {invalidate_mapping, write_protect_mapping,
                                                    age_mapping};
    if (!vmo) {
        return pool_take(pool, sizeof(struct mapping));
    }
    struct object_mapping *taken = pool_take(pool, sizeof *taken);
    taken->observer.calls = &calls;
    object_retain(&vmo->object);
    vmo_observe(vmo, &taken->observer);
    return &taken->mapping;
}

/* Makes a mapping that was reserved, and inserts it before the cursor. */
static struct mapping *insert_mapping(struct vmar *region, struct range_cursor *cursor,
                                      vmsim_range_t range, const struct backing *backing)
{
    struct mapping *mapping = take_mapping(region->children.pool, backing->vmo);
    *mapping = (struct mapping){{range, region, CHILD_MAPPING, 0}, *backing};
    range_index_insert(&region->children, cursor, range, &mapping->child);
    region->space->mappings++;
    return mapping;
}

void mapping_free(struct mapping *mapping)
{
    struct space *space = mapping->child.parent->space;
    space->mappings--;
    if (!mapping->backing.vmo) {
        pool_free(&space->core->pool, mapping, sizeof *mapping);
        return;
    }
    struct object_mapping *whole = CONTAINER_OF(mapping, struct object_mapping, mapping);
    list_remove(&whole->observer.link);
    object_release(&mapping->backing.vmo->object);
    pool_free(&space->core->pool, whole, sizeof *whole);
}

/* Gives the mapping at the cursor a new range. Each address that it keeps shows the same page. */
static void resize_mapping(struct range_cursor *cursor, vmsim_range_t range)
{
    struct mapping *mapping = as_mapping(item_at(cursor));
    mapping->backing = backing_at(mapping, range.start);
    mapping->child.range = range;
    range_index_resize(&mapping->child.parent->children, cursor, range);
}

/*
 * Cuts `hole`, which may be empty, out of the middle of the mapping at the cursor. Returns the new
 * one.
 *
 *     [ mapping            ]   ->   [ mapping ] hole [ new ]
 */
static struct mapping *split_mapping(struct range_cursor *cursor, vmsim_range_t hole)
{
    const struct mapping *mapping = as_mapping(item_at(cursor));
    struct vmar *region = mapping->child.parent;
    const vmsim_range_t whole = mapping->child.range;
    const struct backing upper = backing_at(mapping, hole.end);
    resize_mapping(cursor, (vmsim_range_t){whole.start, hole.start});
    range_index_next(&region->children, cursor);
    struct mapping *added =
        insert_mapping(region, cursor, (vmsim_range_t){hole.end, whole.end}, &upper);
    added->child.label = mapping->child.label;
    return added;
}

static bool same_backing(const struct backing *a, const struct backing *b)
{
    return a->vmo == b->vmo && (!a->vmo || a->offset == b->offset) && a->prot == b->prot &&
           a->max_prot == b->max_prot && a->flags == b->flags && a->tag == b->tag;
}

bool mapping_continues(const struct mapping *lower, const struct backing *upper)
{
    const struct backing expected = backing_at(lower, lower->child.range.end);
    return same_backing(&expected, upper);
}

/* Whether a mapping with this backing, starting at `start`, would continue the one below it. */
static bool joins_previous(const struct vmar *region, const struct range_cursor *cursor,
                           uint64_t start, const struct backing *backing)
{
    vmsim_range_t range;
    void *item;
    if (!range_index_peek_back(&region->children, cursor, &range, &item) || range.end != start) {
        return false;
    }
    struct vmar_child *previous = item;
    return previous->kind == CHILD_MAPPING && mapping_continues(as_mapping(previous), backing);
}

/* Whether the child at the cursor would continue a mapping of `range` with this backing. */
static bool joins_next(const struct range_cursor *cursor, vmsim_range_t range,
                       const struct backing *backing)
{
    struct vmar_child *next = item_at(cursor);
    struct backing expected = *backing;
    expected.offset += range_size(range);
    return range_at(cursor).start == range.end && next->kind == CHILD_MAPPING &&
           same_backing(&expected, &as_mapping(next)->backing);
}

/* Frees the mapping at the cursor, and stretches the one before it over its range. */
static void merge_into_previous(struct vmar *region, struct range_cursor *cursor)
{
    struct mapping *upper = as_mapping(item_at(cursor));
    const vmsim_range_t range = upper->child.range;
    range_index_remove(&region->children, cursor);
    mapping_free(upper);
    range_index_seek(&region->children, range.start - 1, cursor);
    resize_mapping(cursor, (vmsim_range_t){range_at(cursor).start, range.end});
}

static void merge_at(struct vmar *region, uint64_t boundary)
{
    struct range_cursor cursor;
    if (range_index_seek(&region->children, boundary, &cursor) &&
        range_at(&cursor).start == boundary) {
        struct vmar_child *upper = item_at(&cursor);
        if (upper->kind == CHILD_MAPPING &&
            joins_previous(region, &cursor, boundary, &as_mapping(upper)->backing)) {
            merge_into_previous(region, &cursor);
        }
    }
}

/*
 * Maps a free range, joining the neighbours that `joins` names. The cursor and `has_next` come from
 * a seek to its start. Returns the mapping that covers the range.
 */
static struct mapping *fill_gap(struct vmar *region, struct range_cursor *cursor, bool has_next,
                                vmsim_range_t range, const struct backing *backing, uint32_t joins)
{
    const vmsim_range_t gap = region_gap_at(region, cursor, has_next);
    if (joins & JOIN_ABOVE) {
        resize_mapping(cursor, (vmsim_range_t){range.start, range_at(cursor).end});
        if (joins & JOIN_BELOW) {
            merge_into_previous(region, cursor);
        }
    } else if (joins & JOIN_BELOW) {
        range_index_prev(&region->children, cursor);
        resize_mapping(cursor, (vmsim_range_t){range_at(cursor).start, range.end});
    }
    struct mapping *mapping =
        joins ? as_mapping(item_at(cursor)) : insert_mapping(region, cursor, range, backing);
    region->space->mapped_bytes += range_size(range);
    region->space->accessible_bytes += accessible_size(backing, range);
    region_taken(region, range, gap);
    return mapping;
}

static bool splits_child(const struct range_cursor *cursor, vmsim_range_t range)
{
    return range_at(cursor).start < range.start && range.end < range_at(cursor).end;
}

/*
 * Whether every child region that the range meets may be destroyed. `first` is the first child met.
 */
static bool may_clear(const struct vmar *region, const struct range_cursor *first,
                      vmsim_range_t range, enum reach reach)
{
    struct range_cursor cursor = *first;
    do {
        struct vmar_child *child = item_at(&cursor);
        if (child->kind == CHILD_REGION &&
            (reach == REACH_OWN_MAPPINGS || as_region(child)->options.permanent ||
             !range_contains(range, child->range))) {
            return false;
        }
    } while (range_at(&cursor).end < range.end && range_index_next(&region->children, &cursor) &&
             range_at(&cursor).start < range.end);
    return true;
}

/* Takes `cut` out of the mapping at the cursor. */
static void cut_mapping(struct vmar *region, struct range_cursor *cursor, vmsim_range_t cut)
{
    const vmsim_range_t whole = range_at(cursor);
    space_release_range(region->space, cut);
    region->space->accessible_bytes -= accessible_size(&as_mapping(item_at(cursor))->backing, cut);
    if (splits_child(cursor, cut)) {
        split_mapping(cursor, cut);
    } else if (whole.start < cut.start) {
        resize_mapping(cursor, (vmsim_range_t){whole.start, cut.start});
    } else if (cut.end < whole.end) {
        resize_mapping(cursor, (vmsim_range_t){cut.end, whole.end});
    } else {
        mapping_free(as_mapping(item_at(cursor)));
        range_index_remove(&region->children, cursor);
    }
    region->space->mapped_bytes -= range_size(cut);
    region_freed(region, cut);
}

/* The cursor is at the first child that the range meets. */
static void clear_range(struct vmar *region, struct range_cursor *cursor, vmsim_range_t range)
{
    do {
        struct vmar_child *child = item_at(cursor);
        const vmsim_range_t cut = range_intersect(range_at(cursor), range);
        if (child->kind == CHILD_REGION) {
            vmar_destroy(as_region(child));
        } else {
            cut_mapping(region, cursor, cut);
        }
        range.start = cut.end;
    } while (range.start < range.end && range_index_seek(&region->children, range.start, cursor) &&
             range_at(cursor).start < range.end);
}

vmsim_status_t vmar_map(struct vmar *region, vmsim_range_t range, const struct backing *backing,
                        enum overlap_rule rule)
{
    assert(region_accepts(region, range));
    struct range_cursor cursor;
    bool has_next = range_index_seek(&region->children, range.start, &cursor);
    const bool occupied = has_next && range_at(&cursor).start < range.end;
    if (occupied && rule == OVERLAP_REFUSE) {
        return VMSIM_OVERLAP;
    }
    if (occupied && !may_clear(region, &cursor, range, REACH_OWN_MAPPINGS)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!reserve_mappings(region, occupied && splits_child(&cursor, range) ? 2 : 1)) {
        return VMSIM_NO_MEMORY;
    }
    if (occupied) {
        clear_range(region, &cursor, range);
        has_next = range_index_seek(&region->children, range.start, &cursor);
    }
    const uint32_t joins =
        (joins_previous(region, &cursor, range.start, backing) ? JOIN_BELOW : 0) |
        (has_next && joins_next(&cursor, range, backing) ? JOIN_ABOVE : 0);
    fill_gap(region, &cursor, has_next, range, backing, joins);
    return VMSIM_OK;
}

vmsim_status_t vmar_unmap(struct vmar *region, vmsim_range_t range, enum reach reach)
{
    assert(region_accepts(region, range));
    struct range_cursor cursor;
    if (!range_index_seek(&region->children, range.start, &cursor) ||
        range_at(&cursor).start >= range.end) {
        return VMSIM_OK;
    }
    /* A mapping that later fills the gap will be compared with the neighbours. */
    prefetch_items_around(&cursor);
    if (!may_clear(region, &cursor, range, reach)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!reserve_mappings(region, splits_child(&cursor, range) ? 1 : 0)) {
        return VMSIM_NO_MEMORY;
    }
    clear_range(region, &cursor, range);
    return VMSIM_OK;
}

bool vmar_may_unmap(const struct vmar *region, vmsim_range_t range, enum reach reach)
{
    struct range_cursor cursor;
    return !range_index_seek(&region->children, range.start, &cursor) ||
           range_at(&cursor).start >= range.end || may_clear(region, &cursor, range, reach);
}

static struct backing changed(struct backing backing, const vmsim_change_t *change)
{
    backing.prot =
        (change->flags & VMSIM_CHANGE_PROT ? change->prot : backing.prot) & ~change->never;
    backing.max_prot &= ~change->never;
    backing.tag = (backing.tag & ~change->tag_mask) | (change->tag & change->tag_mask);
    if (change->flags & VMSIM_CHANGE_LOCK) {
        backing.flags |= BACKING_LOCKED;
    } else if (change->flags & VMSIM_CHANGE_UNLOCK) {
        backing.flags &= ~(uint32_t)BACKING_LOCKED;
    }
    return backing;
}

static void set_backing(struct mapping *mapping, struct backing backing)
{
    struct space *space = mapping->child.parent->space;
    space->accessible_bytes -= accessible_size(&mapping->backing, mapping->child.range);
    mapping->backing = backing;
    space->accessible_bytes += accessible_size(&mapping->backing, mapping->child.range);
}

static bool is_affected(const struct mapping *mapping, const vmsim_change_t *change)
{
    const struct backing after = changed(mapping->backing, change);
    return !same_backing(&after, &mapping->backing);
}

/* The lowest mapping that meets the range, or null. */
static struct mapping *first_in(const struct vmar *region, vmsim_range_t range)
{
    struct mapping *mapping = range_is_empty(range) ? NULL : vmar_next_mapping(region, range.start);
    return mapping && mapping->child.range.start < range.end ? mapping : NULL;
}

static vmsim_status_t check_mapping(const struct mapping *mapping, bool in_child,
                                    const vmsim_change_t *change, enum reach reach)
{
    const vmsim_prot_t wanted = change->flags & VMSIM_CHANGE_PROT ? change->prot : VMSIM_PROT_NONE;
    if (wanted & ~mapping->backing.max_prot) {
        return VMSIM_ACCESS_DENIED;
    }
    if (in_child && reach == REACH_OWN_MAPPINGS) {
        return VMSIM_INVALID_ARGS;
    }
    return in_child && (wanted & ~mapping->backing.prot) ? VMSIM_ACCESS_DENIED : VMSIM_OK;
}

/* Finds the first and last mapping in the range, which stay null if there is none. */
static vmsim_status_t check_change(const struct vmar *region, vmsim_range_t range,
                                   const vmsim_change_t *change, enum reach reach,
                                   struct mapping *ends[2])
{
    const bool skip_holes = (change->flags & VMSIM_CHANGE_SKIP_HOLES) != 0;
    for (struct mapping *mapping; (mapping = first_in(region, range));
         range.start = mapping->child.range.end) {
        const vmsim_status_t status =
            mapping->child.range.start > range.start && !skip_holes
                ? VMSIM_NOT_FOUND
                : check_mapping(mapping, mapping->child.parent != region, change, reach);
        if (status != VMSIM_OK) {
            return status;
        }
        ends[0] = ends[0] ? ends[0] : mapping;
        ends[1] = mapping;
    }
    return range_is_empty(range) || skip_holes ? VMSIM_OK : VMSIM_NOT_FOUND;
}

/* Makes `address` a boundary between mappings, if it lies inside one. */
static void split_at(struct vmar *region, uint64_t address)
{
    struct range_cursor cursor;
    const vmsim_range_t nothing = {address, address};
    if (range_index_seek(&region->children, address, &cursor) && splits_child(&cursor, nothing)) {
        split_mapping(&cursor, nothing);
    }
}

vmsim_status_t vmar_change(struct vmar *region, vmsim_range_t range, const vmsim_change_t *change,
                           enum reach reach)
{
    assert(region_accepts(region, range));
    struct mapping *ends[2] = {NULL, NULL};
    const vmsim_status_t status = check_change(region, range, change, reach, ends);
    if (status != VMSIM_OK || !ends[0]) {
        return status;
    }
    const bool split_first =
        ends[0]->child.range.start < range.start && is_affected(ends[0], change);
    const bool split_last = range.end < ends[1]->child.range.end && is_affected(ends[1], change);
    struct vmar *first_parent = ends[0]->child.parent;
    struct vmar *last_parent = ends[1]->child.parent;
    struct vmar *taller =
        first_parent->children.height > last_parent->children.height ? first_parent : last_parent;
    if (!reserve_mappings(taller, (split_first ? 1u : 0u) + (split_last ? 1u : 0u))) {
        return VMSIM_NO_MEMORY;
    }
    if (split_first) {
        split_at(first_parent, range.start);
    }
    if (split_last) {
        split_at(last_parent, range.end);
    }
    vmsim_range_t rest = range;
    for (struct mapping *mapping; (mapping = first_in(region, rest));) {
        set_backing(mapping, changed(mapping->backing, change));
        rest.start = mapping->child.range.end;
        merge_at(mapping->child.parent, mapping->child.range.start);
    }
    merge_at(last_parent, range.end);
    mmu_restrict(&region->space->mmu, range,
                 changed((struct backing){.prot = VMSIM_PROT_ALL}, change).prot);
    return VMSIM_OK;
}

static struct mapping *mapping_or_null(struct vmar_child *child)
{
    return child->kind == CHILD_MAPPING ? as_mapping(child) : NULL;
}

/* The cursor and `has_next` come from a seek to the range's start. The range counts as free. */
static struct neighbours neighbours_at(const struct vmar *region, const struct range_cursor *cursor,
                                       bool has_next, vmsim_range_t range)
{
    struct neighbours near = {NULL, NULL};
    vmsim_range_t below;
    void *item;
    if (range_index_peek_back(&region->children, cursor, &below, &item) &&
        below.end == range.start) {
        near.below = mapping_or_null(item);
    }
    if (has_next && range_at(cursor).start == range.end) {
        near.above = mapping_or_null(item_at(cursor));
    }
    return near;
}

struct neighbours vmar_neighbours(const struct vmar *region, vmsim_range_t range)
{
    struct range_cursor cursor;
    const bool found = range_index_seek(&region->children, range.start, &cursor);
    struct neighbours near = neighbours_at(region, &cursor, found, range);
    if (found && range_at(&cursor).start == range.start &&
        range_index_next(&region->children, &cursor) && range_at(&cursor).start == range.end) {
        near.above = mapping_or_null(item_at(&cursor));
    }
    return near;
}

void vmar_find_vacancy(struct vmar *region, vmsim_range_t range, struct vacancy *vacancy)
{
    assert(region_accepts(region, range));
    vacancy->region = region;
    vacancy->range = range;
    vacancy->has_next = range_index_seek(&region->children, range.start, &vacancy->cursor);
    assert(!vacancy->has_next || range_at(&vacancy->cursor).start >= range.end);
    vacancy->near = neighbours_at(region, &vacancy->cursor, vacancy->has_next, range);
}

struct mapping *vmar_fill_vacancy(struct vacancy *vacancy, const struct backing *backing,
                                  uint32_t joins)
{
    return reserve_mappings(vacancy->region, joins ? 0 : 1)
               ? fill_gap(vacancy->region, &vacancy->cursor, vacancy->has_next, vacancy->range,
                          backing, joins)
               : NULL;
}

struct mapping *vmar_split(struct mapping *mapping, uint64_t address)
{
    struct vmar *region = mapping->child.parent;
    assert(mapping->child.range.start < address && address < mapping->child.range.end);
    if (!reserve_mappings(region, 1)) {
        return NULL;
    }
    struct range_cursor cursor;
    range_index_seek(&region->children, address, &cursor);
    return split_mapping(&cursor, (vmsim_range_t){address, address});
}

void vmar_join(struct mapping *lower, struct mapping *upper)
{
    assert(lower->child.range.end == upper->child.range.start &&
           mapping_continues(lower, &upper->backing));
    struct range_cursor cursor;
    range_index_seek(&lower->child.parent->children, upper->child.range.start, &cursor);
    merge_into_previous(lower->child.parent, &cursor);
}

void vmar_set_protection(struct mapping *mapping, vmsim_prot_t prot)
{
    assert((prot & ~mapping->backing.max_prot) == 0);
    struct backing backing = mapping->backing;
    backing.prot = prot;
    set_backing(mapping, backing);
    mmu_restrict(&mapping->child.parent->space->mmu, mapping->child.range, prot);
}
