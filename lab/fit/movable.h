/*
 * Rewrites an input's events for the search for the smallest space, so that whatever could lie
 * elsewhere is a request to the policy. docs/fit.md gives the rules. The replay does the rest under
 * its option `movable_only`, because only it knows which anchors are movable.
 */
#ifndef LAB_FIT_MOVABLE_H
#define LAB_FIT_MOVABLE_H

#include "trace/events/event.h"

struct movable_filter {
    bool keeps_time;  /* a call that bears on no address still counts, as foresight needs */
    bool call_begins; /* the event that began this call has been left out */
};

/* Rewrites the next event. Returns false if it bears on no address, and is to be left out. */
bool movable_rewrite(struct movable_filter *filter, struct event *event);

#endif
