/* The state of one run, which replay.c and the run_ files share. Others use replay.h. */
#ifndef LAB_REPLAY_RUN_H
#define LAB_REPLAY_RUN_H

#include "lab/replay/access_cache.h"
#include "lab/replay/answer.h"
#include "lab/replay/future.h"
#include "lab/replay/paging.h"
#include "lab/replay/refusals.h"

struct replay {
    struct replay_options options;
    struct metrics metrics;
    struct replay_space **spaces; /* by the events' space number */
    size_t space_capacity;
    struct replay_space *calling; /* the space whose call is under way, or null */
    bool call_skipped;            /* that call has met memory that found no room */
    struct verdict verdict;       /* on that call */
    struct findings findings;
    struct policy_answer answer; /* to the latest question */
    struct spread widest;        /* of the spaces that have ended */
    bool has_guessed;            /* a real program's space did not show its writes */
    struct paging_evidence paging;
    struct objects objects;
    struct access_cache accesses;
    uint64_t placement_ns;
    const struct future *future; /* null unless the run has foresight */
    size_t blocks_made;          /* counted only then */
    uint64_t next_check;         /* the bytes in the pool at which the limits are checked again */
    const char *stop_reason;     /* set once a limit is passed, or the sweep is cancelled */
    vmsim_status_t status;
    struct core core;
};

static inline void run_show_event(const struct replay *replay, const struct event *event)
{
    const struct replay_witness *witness = replay->options.witness;
    if (witness) {
        witness->event(witness->context, replay->spaces[event->space], event,
                       replay->metrics.of[METRIC_EVENTS].whole);
    }
}

#endif
