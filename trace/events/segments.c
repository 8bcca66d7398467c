#include "trace/events/segments.h"

#include "base/arith.h"

#define LARGEST_GUESSED_SEGMENT (256 * MIB)

/*
 * Linux builds a segment's id from a slot number and a count of that slot's uses. So a new id in a
 * slot shows that the old segment has gone, which a log of memory calls does not otherwise say.
 */
enum { SEGMENT_SLOTS = 32768 };

struct segment {
    uint64_t id;
    uint64_t size;
};

void segments_init(struct segments *segments, struct pool *pool)
{
    range_index_init(&segments->by_slot, pool, RANGE_LOOK_UP_ONLY);
}

bool segments_learn(struct segments *segments, uint64_t id, uint64_t size)
{
    const uint64_t slot = id % SEGMENT_SLOTS;
    struct segment *segment = range_index_find(&segments->by_slot, slot);
    if (!segment) {
        segment = pool_alloc(segments->by_slot.pool, sizeof *segment);
        if (!segment || !range_index_add_key(&segments->by_slot, slot, segment)) {
            return false;
        }
    }
    /* A shmget that looks up an existing segment may ask for less than all of it. */
    const uint64_t known = segment->id == id ? segment->size : 0;
    *segment = (struct segment){id, max_u64(known, size)};
    return true;
}

uint64_t segments_size(const struct segments *segments, uint64_t id)
{
    const struct segment *segment = range_index_find(&segments->by_slot, id % SEGMENT_SLOTS);
    return segment && segment->id == id ? segment->size : 0;
}

/* The kernel packs mappings downwards, so a segment usually reaches the mapping above it. */
uint64_t guess_segment_size(struct recorded_map *map, uint64_t address)
{
    const vmsim_range_t reach = {address + TRACE_PAGE,
                                 address + LARGEST_GUESSED_SEGMENT + TRACE_PAGE};
    struct recorded_range above;
    return recorded_map_first(map, reach, &above) ? above.range.start - address : TRACE_PAGE;
}
