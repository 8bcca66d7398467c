/* The memory calls of a run: carrying out their events, and measuring the space after each. */
#ifndef LAB_REPLAY_RUN_CALLS_H
#define LAB_REPLAY_RUN_CALLS_H

#include "lab/replay/run.h"

/* Takes an event of a memory call. If it begins one, that ends the call before it. */
vmsim_status_t run_play_call(struct replay *replay, const struct event *event);

/* Ends the call that is under way, if there is one. */
void run_end_call(struct replay *replay);

/*
 * Counts an EVENT_ACCESS that is known to change nothing but the TLB model. Returns false, and does
 * nothing, for any other.
 */
static inline bool run_repeat_access(struct replay *replay, const struct event *event)
{
    const struct cached_access *access = access_cache_find(&replay->accesses, event);
    if (!access) {
        return false;
    }
    if (replay->calling) {
        run_end_call(replay);
        replay->verdict = (struct verdict){0};
    }
    replay->metrics.of[METRIC_EVENTS].whole++;
    replay->metrics.of[METRIC_TLB_MISSES].whole +=
        tlb_model_access(&replay->spaces[event->space]->tlb, access->address, access->shift);
    return true;
}

#endif
