/* What the code that replays one event works on. */
#ifndef LAB_REPLAY_EVENT_CONTEXT_H
#define LAB_REPLAY_EVENT_CONTEXT_H

#include "lab/replay/options.h"
#include "lab/replay/replay_space.h"

struct event_context {
    const struct replay_options *options;
    struct metrics *metrics;
    struct replay_space *space;         /* the one that the event is for */
    bool *skipped;                      /* to be set if the event is on memory that found no room */
    const vmsim_foresight_t *foresight; /* of the block that the event makes, if the run has any */
};

static inline void count_one(const struct event_context *context, enum metric metric)
{
    context->metrics->of[metric].whole++;
}

#endif
