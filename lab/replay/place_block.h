/* Where a new or growing block goes: the replay rules that involve the policy. */
#ifndef SIM_REPLAY_SITING_H
#define SIM_REPLAY_SITING_H

#include "sim/replay/replay.h"
#include "sim/replay/stage.h"

/* What the handling of one event works with. */
struct scene {
    const struct replay_options *options;
    struct metrics *metrics;
    struct stage *stage;
    bool *skipped; /* set when the event concerns a block that found no room */
};

static inline void tally(const struct scene *scene, enum metric metric)
{
    scene->metrics->of[metric].whole++;
}

/* Finding no room is a result and returns VMSIM_OK. */
vmsim_status_t replay_map(const struct scene *scene, const struct event *event);
vmsim_status_t replay_remap(const struct scene *scene, const struct event *event);

#endif
