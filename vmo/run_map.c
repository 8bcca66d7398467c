#include "vmo/run_map.h"

/* An item of the index is the address of its state here. */
static enum run_state states[] = {RUN_NONE, RUN_ZERO, RUN_UNTRACKED, RUN_DIRTY, RUN_CLEANING};

static enum run_state state_at(const struct range_cursor *cursor)
{
    const enum run_state *state = item_at(cursor);
    return *state;
}

void run_map_init(struct run_map *map, struct pool *pool)
{
    range_index_init(&map->index, pool, RANGE_LOOK_UP_ONLY);
}

void run_map_clear(struct run_map *map)
{
    range_index_clear(&map->index);
}

enum run_state run_map_leading(const struct run_map *map, vmsim_range_t *indexes)
{
    struct range_cursor cursor;
    if (!range_index_seek(&map->index, indexes->start, &cursor)) {
        return RUN_NONE;
    }
    const vmsim_range_t run = range_at(&cursor);
    const bool inside = run.start <= indexes->start;
    indexes->end = min_u64(indexes->end, inside ? run.end : run.start);
    return inside ? state_at(&cursor) : RUN_NONE;
}

enum run_state run_map_at(const struct run_map *map, uint64_t index)
{
    return run_map_leading(map, &(vmsim_range_t){index, index + 1});
}

/* The insertion must have been reserved. */
static void insert_run(struct range_index *index, vmsim_range_t run, enum run_state state)
{
    struct range_cursor cursor;
    range_index_seek(index, run.start, &cursor);
    range_index_insert(index, &cursor, run, &states[state]);
}

static void erase(struct range_index *index, vmsim_range_t hole)
{
    struct range_cursor cursor;
    while (range_index_seek(index, hole.start, &cursor) && range_at(&cursor).start < hole.end) {
        const vmsim_range_t below = {range_at(&cursor).start, hole.start};
        const vmsim_range_t above = {hole.end, range_at(&cursor).end};
        const enum run_state state = state_at(&cursor);
        if (range_is_empty(below) && range_is_empty(above)) {
            range_index_remove(index, &cursor);
        } else {
            range_index_resize(index, &cursor, range_is_empty(below) ? above : below);
        }
        if (!range_is_empty(below) && !range_is_empty(above)) {
            insert_run(index, above, state);
        }
    }
}

/* Widens a range over the run that holds `index`, if that has this state. */
static void absorb(const struct run_map *map, uint64_t index, enum run_state state,
                   vmsim_range_t *range)
{
    struct range_cursor cursor;
    if (range_index_seek(&map->index, index, &cursor) && range_at(&cursor).start <= index &&
        state_at(&cursor) == state) {
        range->start = min_u64(range->start, range_at(&cursor).start);
        range->end = max_u64(range->end, range_at(&cursor).end);
    }
}

bool run_map_set(struct run_map *map, vmsim_range_t indexes, enum run_state state)
{
    if (range_is_empty(indexes)) {
        return true;
    }
    absorb(map, indexes.start > 0 ? indexes.start - 1 : 0, state, &indexes);
    absorb(map, indexes.end, state, &indexes);
    struct range_cursor cursor;
    const bool splits = range_index_seek(&map->index, indexes.start, &cursor) &&
                        range_at(&cursor).start < indexes.start &&
                        indexes.end < range_at(&cursor).end;
    const uint32_t inserts = (splits ? 1u : 0u) + (state != RUN_NONE ? 1u : 0u);
    if (inserts > 0 && !range_index_reserve(&map->index, inserts)) {
        return false;
    }
    erase(&map->index, indexes);
    if (state != RUN_NONE) {
        insert_run(&map->index, indexes, state);
    }
    return true;
}

const char *run_map_check(const struct run_map *map)
{
    const char *problem = range_index_check(&map->index);
    struct range_cursor cursor;
    for (bool more = !problem && range_index_seek(&map->index, 0, &cursor); more;
         more = range_index_next(&map->index, &cursor)) {
        if (run_map_at(map, range_at(&cursor).end) == state_at(&cursor)) {
            return "two runs of pages that continue each other have not merged";
        }
    }
    return problem;
}
