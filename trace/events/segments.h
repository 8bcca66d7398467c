/*
 * The sizes of System V shared memory segments. shmat does not say how much it maps, so the size
 * comes from an earlier shmget, or is guessed if the log has none.
 */
#ifndef TRACE_EVENTS_SEGMENTS_H
#define TRACE_EVENTS_SEGMENTS_H

#include "trace/events/recorded_map.h"

/* Its memory is freed with its pool. */
struct segments {
    struct range_index by_slot;
};

void segments_init(struct segments *segments, struct pool *pool);

/* Records a shmget that asked for `size` bytes and returned `id`. False if memory is short. */
bool segments_learn(struct segments *segments, uint64_t id, uint64_t size);

/* The size of a segment, or 0 if no shmget has given it. */
uint64_t segments_size(const struct segments *segments, uint64_t id);

/* The likely size of a segment that is attached at `address`. It is at least a page. */
uint64_t guess_segment_size(struct recorded_map *map, uint64_t address);

#endif
