/*
 * What will become of each block of an input, learnt by going through its events before a run. It
 * depends on no policy or option, so all the input's runs share it.
 */
#ifndef LAB_REPLAY_FUTURE_H
#define LAB_REPLAY_FUTURE_H

#include "trace/events/event.h"

struct future_space;

/* All zeros is ready for the first event. */
struct future {
    vmsim_foresight_t *blocks; /* one for each map and remap, in order */
    size_t count;
    size_t capacity;
    struct studies *studies; /* null if the input has no space */
    /* The rest is needed only until future_finish. */
    struct future_space *spaces; /* by the events' space number */
    size_t space_capacity;
    uint64_t spaces_made;
    uint64_t now; /* the calls so far */
};

/* False if memory is short. */
bool future_accept(struct future *future, const struct event *event);

/* Completes the entries, after the last event. */
void future_finish(struct future *future);

/* The entry for each event in turn. `*blocks_made` starts at 0, and is the caller's place. */
const vmsim_foresight_t *future_entry(const struct future *future, const struct event *event,
                                      size_t *blocks_made);

/* Leaves all zeros. */
void future_destroy(struct future *future);

#endif
