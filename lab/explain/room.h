/* Measures the room that a request had: its gaps, and the blocks that stood in its way. */
#ifndef LAB_EXPLAIN_ROOM_H
#define LAB_EXPLAIN_ROOM_H

#include "lab/explain/owners.h"
#include "lab/replay/replay_space.h"

struct occupant {
    vmsim_block_t shown;
    struct origin *origin;
};

/* Each of the origins here holds a reference. */
struct attempt {
    vmsim_attempt_t shown;
    struct origin *origin;
    struct origin *region; /* may be null */
    struct occupant *blocks;
    size_t block_count;
};

/* Where an attempt is made. */
struct room {
    const struct replay_space *space;
    const struct owners *owners;
    const struct vmar *region;
    size_t most_blocks; /* that an attempt keeps */
};

/* These return false if memory is short. */

/*
 * Completes an attempt that has its size, alignment, guard and limits. If it has a range too, it
 * was placed there. If not, this finds the range and the outcome.
 */
bool room_explain_request(const struct room *room, struct attempt *attempt);

/* These complete an attempt that has its range. */
bool room_find_obstacles(const struct room *room, struct attempt *attempt);
bool room_find_neighbours(const struct room *room, struct attempt *attempt);

void attempt_destroy(struct attempt *attempt);

#endif
