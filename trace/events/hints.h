/*
 * Finds the block from which a program computed a hint or a fixed address. Such an address must
 * move with that block. A constant or a random number must stay as it is, and so may an address
 * that was computed from a block which cannot move.
 */
#ifndef TRACE_EVENTS_HINTS_H
#define TRACE_EVENTS_HINTS_H

#include "trace/events/recorded_space.h"

/* Whether `wanted` starts where `block` starts or ends, or ends where it starts. */
static inline bool is_at_edge(vmsim_range_t wanted, vmsim_range_t block)
{
    return wanted.start == block.start || wanted.start == block.end || wanted.end == block.start;
}

/* Both return NO_BLOCK if the address is absolute. The block may have just been unmapped. */
uint32_t origin_of_hint(struct recorded_space *space, vmsim_range_t wanted);
uint32_t origin_of_fixed(struct recorded_map *map, vmsim_range_t wanted);

#endif
