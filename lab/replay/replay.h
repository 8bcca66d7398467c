/* Replays a stream of events on a machine of its own, under one policy, and measures the result. */
#ifndef LAB_REPLAY_REPLAY_H
#define LAB_REPLAY_REPLAY_H

#include "lab/history/history.h"
#include "lab/metrics/metrics.h"
#include "lab/metrics/tlb_model.h"
#include "trace/events/event.h"

#include <stdio.h>

struct placement_record {
    uint64_t event; /* counts from 1 */
    uint64_t address;
    uint64_t size;
    bool failed;
};

struct replay_options {
    const struct arch *arch;
    vmsim_range_t placement_range; /* where the policy may place: whole pages of user space */
    uint64_t memory_bytes;
    vmsim_policy_config_t policy;
    uint64_t seed;
    struct tlb_shape tlb;
    uint64_t fit_size; /* of the blocks that further_blocks counts; 0 for none */
    bool huge_pages;
    bool addresses_only; /* touches are passed over */
    bool ignore_hints;
    bool timed;
    /*
     * The linux policy's answers are only compared with the recorded addresses, and those are used.
     * Its base comes from each space's first placement.
     */
    bool validate;
    void (*on_placement)(void *context, const struct placement_record *record); /* may be null */
    void *context;
    FILE *maps;                /* gets each space as it ends. May be null */
    struct timeline *timeline; /* complete after replay_destroy. May be null */
};

struct replay;

/* Null if memory is short. */
struct replay *replay_create(const struct replay_options *options);
void replay_destroy(struct replay *replay);

/* An event_sink's `accept`. After it returns false, replay_error says why. */
bool replay_accept(void *replay, const struct event *event);

/* The same for each event in turn, but quicker. */
bool replay_accept_all(struct replay *replay, const struct event *events, size_t count);

const char *replay_error(const struct replay *replay);

/* Ends the spaces that are still alive. */
void replay_finish(struct replay *replay, struct metrics *metrics);

#endif
