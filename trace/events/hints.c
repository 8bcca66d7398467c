#include "trace/events/hints.h"

/* A JIT keeps its code within the reach of a 32-bit displacement. */
#define REACH (2 * GIB)

#define ROUND_DISTANCE MIB

/*
 * Below this, constants and random hints often land within reach of a block by chance. Above it,
 * they do so about once in ten thousand times.
 */
#define CROWDED_END (4 * GIB)

/* The ranges that a hint may have been computed from, with the likeliest first. */
struct candidates {
    struct recorded_range of[RECENT_CAPACITY + 3];
    uint32_t count;
};

static void add_candidate(struct candidates *candidates, struct recorded_range part)
{
    if (!range_is_empty(part.range)) {
        candidates->of[candidates->count++] = part;
    }
}

static void list_candidates(struct recorded_map *map, uint64_t hint, struct candidates *candidates)
{
    struct recorded_range below;
    struct recorded_range above;
    recorded_map_neighbours(map, hint, &below, &above);
    candidates->count = 0;
    add_candidate(candidates, map->recent.last_mmap);
    for (uint32_t age = 0; age < RECENT_CAPACITY; age++) {
        add_candidate(candidates, recorded_map_recent(map, age));
    }
    add_candidate(candidates, below);
    add_candidate(candidates, above);
}

static uint64_t distance_to(vmsim_range_t block, uint64_t address)
{
    return address < block.start ? block.start - address : address - min_u64(address, block.end);
}

static bool is_inside(vmsim_range_t wanted, vmsim_range_t block)
{
    return block.start <= wanted.start && wanted.start < block.end;
}

static bool is_round_distance(vmsim_range_t wanted, vmsim_range_t block)
{
    return distance_to(block, wanted.start) <= REACH &&
           (is_aligned(wanted.start - block.start, ROUND_DISTANCE) ||
            is_aligned(wanted.start - block.end, ROUND_DISTANCE));
}

static uint32_t first_match(const struct candidates *candidates, vmsim_range_t wanted,
                            bool (*matches)(vmsim_range_t wanted, vmsim_range_t block))
{
    for (uint32_t i = 0; i < candidates->count; i++) {
        if (matches(wanted, candidates->of[i].range)) {
            return candidates->of[i].block;
        }
    }
    return NO_BLOCK;
}

static uint32_t nearest_in_reach(const struct candidates *candidates, uint64_t hint)
{
    uint32_t nearest = NO_BLOCK;
    uint64_t least = REACH;
    for (uint32_t i = 0; i < candidates->count; i++) {
        const uint64_t distance = distance_to(candidates->of[i].range, hint);
        if (distance < least) {
            least = distance;
            nearest = candidates->of[i].block;
        }
    }
    return nearest;
}

/* Looks for a block that the hint does not touch, but lies too near to for chance. */
static uint32_t distant_origin(const struct candidates *candidates, vmsim_range_t wanted)
{
    if (wanted.start < CROWDED_END) {
        return candidates->count > 0 && !is_aligned(wanted.start, ROUND_DISTANCE) &&
                       is_round_distance(wanted, candidates->of[0].range)
                   ? candidates->of[0].block
                   : NO_BLOCK;
    }
    if (is_aligned(wanted.start, CROWDED_END)) {
        return NO_BLOCK;
    }
    const uint32_t block = first_match(candidates, wanted, is_round_distance);
    return block != NO_BLOCK ? block : nearest_in_reach(candidates, wanted.start);
}

static uint32_t likeliest_origin(struct recorded_space *space, vmsim_range_t wanted)
{
    /*
     * The place of a block that has just been unmapped is often the end of the last one mapped as
     * well. The program's previous hint then shows which of the two it goes by.
     */
    const struct recorded_range newest = recorded_map_recent(&space->map, 0);
    if (!space->hints_at_end && !range_is_empty(newest.range) &&
        newest.range.start == wanted.start && newest.range.end == wanted.end) {
        return newest.block;
    }
    space->hints_at_end = wanted.start == space->map.recent.last_mmap.range.end;

    struct candidates candidates;
    list_candidates(&space->map, wanted.start, &candidates);
    uint32_t block = first_match(&candidates, wanted, is_at_edge);
    if (block == NO_BLOCK) {
        block = first_match(&candidates, wanted, is_inside);
    }
    return block != NO_BLOCK ? block : distant_origin(&candidates, wanted);
}

uint32_t origin_of_hint(struct recorded_space *space, vmsim_range_t wanted)
{
    const uint32_t block = likeliest_origin(space, wanted);
    return block != NO_BLOCK && space->map.blocks[block].movable ? block : NO_BLOCK;
}

static uint32_t movable_in_reach(struct recorded_map *map, vmsim_range_t wanted)
{
    struct candidates candidates;
    list_candidates(map, wanted.start, &candidates);
    const uint32_t block = distant_origin(&candidates, wanted);
    return block != NO_BLOCK && map->blocks[block].movable ? block : NO_BLOCK;
}

/* A live block that once covered the range goes first, unless a later one began at that address. */
uint32_t origin_of_fixed(struct recorded_map *map, vmsim_range_t wanted)
{
    const uint32_t live = recorded_map_block_near(map, wanted);
    struct recorded_range part;
    if (recorded_map_first(map, wanted, &part)) {
        return live;
    }
    for (uint32_t age = 0; age < RECENT_CAPACITY; age++) {
        part = recorded_map_recent(map, age);
        if (is_inside(wanted, part.range)) {
            const bool is_likelier = live == NO_BLOCK || part.range.start == wanted.start;
            return is_likelier && map->blocks[part.block].movable ? part.block : live;
        }
    }
    return live != NO_BLOCK || wanted.start < CROWDED_END ? live : movable_in_reach(map, wanted);
}
