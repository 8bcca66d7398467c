/* Where a new or growing block goes: the replay rules that involve the policy. */
#ifndef LAB_REPLAY_PLACE_BLOCK_H
#define LAB_REPLAY_PLACE_BLOCK_H

#include "lab/replay/replay.h"
#include "lab/replay/replay_space.h"

/* What the handling of one event works with. */
struct event_context {
    const struct replay_options *options;
    struct metrics *metrics;
    struct replay_space *space;
    bool *skipped; /* set when the event concerns a block that found no room */
};

static inline void count_one(const struct event_context *context, enum metric metric)
{
    context->metrics->of[metric].whole++;
}

/* Finding no room is a result and returns VMSIM_OK. */
vmsim_status_t replay_map(const struct event_context *context, const struct event *event);
vmsim_status_t replay_remap(const struct event_context *context, const struct event *event);

#endif
