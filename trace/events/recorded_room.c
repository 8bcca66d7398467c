#include "trace/events/recorded_room.h"

/* The usual vm.mmap_min_addr. */
#define LOWEST_ADDRESS (64 * KIB)

/* A log may lack the executable, but a brk shows where it ends, and that parts the gap there. */
static void add_gap(struct recorded_room *room, const struct heap *heap, uint64_t end)
{
    const vmsim_range_t gap = {room->end, end};
    const uint64_t cut = heap->pages.start;
    const bool parted = heap->known && gap.start < cut && cut < gap.end;
    room->free_bytes += range_size(gap);
    room->largest_gap = max_u64(room->largest_gap,
                                parted ? max_u64(cut - gap.start, gap.end - cut) : range_size(gap));
}

static void measure_gaps(struct recorded_space *space, bool below_2g, struct recorded_room *room)
{
    const vmsim_range_t confines = {
        min_u64(space->settings.values[SETTING_RANGE_START], TRACE_LIMIT),
        min_u64(space->settings.values[SETTING_RANGE_END], TRACE_LIMIT)};
    vmsim_range_t rest = below_2g ? BELOW_2G_WINDOW : (vmsim_range_t){LOWEST_ADDRESS, RANGE_LIMIT};
    room->bounded = below_2g || !range_is_empty(confines);
    if (!range_is_empty(confines)) {
        rest = range_intersect(rest, confines);
        rest.end = max_u64(rest.start, rest.end);
    }
    room->end = rest.start;
    for (struct recorded_range part; recorded_map_first(&space->map, rest, &part);
         rest.start = part.range.end) {
        if (part.range.start >= FIRST_MADE_UP_ADDRESS) {
            room->made_up_bytes =
                (room->made_up_bytes + range_size(part.range)) % (2 * TRACE_LIMIT);
        } else {
            add_gap(room, &space->heap, part.range.start);
            room->end = part.range.end;
        }
    }
    if (room->bounded) {
        add_gap(room, &space->heap, rest.end);
        room->end = rest.end;
    }
}

/* The addresses that a brk, or a mremap that may not move, had to grow into. */
static vmsim_range_t needed_range(const struct call *call, const struct event *refusal)
{
    if (refusal->heap) {
        const uint64_t start = refusal->where.address;
        return (vmsim_range_t){start, start + refusal->extent.length};
    }
    if (refusal->where.kind == ADDRESS_IN_PLACE) {
        return call_growth_range(call);
    }
    return (vmsim_range_t){0, 0};
}

struct recorded_room room_at_refusal(struct recorded_space *space, const struct call *call,
                                     const struct event *refusal)
{
    struct recorded_range obstacle;
    struct recorded_room room = {
        .taken = call->error == CALL_TAKEN ||
                 recorded_map_first(&space->map, needed_range(call, refusal), &obstacle),
        .lacks_size = refusal->extent.length == 0 && call->kind != CALL_MUNMAP,
    };
    if (space->measured_refusals < EXPLAINED_REFUSALS) {
        space->measured_refusals++;
        measure_gaps(space, refusal->where.below_2g, &room);
    }
    return room;
}
