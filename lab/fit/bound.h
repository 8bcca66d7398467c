/*
 * The least space that any policy could need: the peak of the bytes that must fit at once.
 *
 * A replay with room to spare adds them up. What a program maps only under some policies, such as
 * its second try for an aligned block, is left out of that replay, so the sum holds for them all.
 */
#ifndef LAB_FIT_BOUND_H
#define LAB_FIT_BOUND_H

#include "lab/replay/replay.h"

struct space_bound {
    struct replay *replay;
    uint64_t page_size;
    uint64_t bytes;
};

/* `options` are those of the trials. False if memory is short; otherwise destroy the replay. */
bool space_bound_begin(struct space_bound *bound, const struct replay_options *options);

/* An event_sink's `accept`, for rewritten events. If it returns false, see replay_error. */
bool space_bound_accept(void *bound, const struct event *event);

#endif
