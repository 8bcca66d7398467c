/* Runs every input under every policy and seed. The results do not depend on the number of jobs. */
#ifndef LAB_SWEEP_SWEEP_H
#define LAB_SWEEP_SWEEP_H

#include "lab/replay/replay.h"
#include "lab/results/results.h"
#include "trace/trace.h"

struct sweep {
    char *const *inputs;
    size_t input_count;
    const struct named_policy *policies;
    size_t policy_count;
    size_t seed_count; /* from replay.seed upwards */
    size_t jobs;
    struct shard shard;
    /* May be null. Called from any thread. */
    void (*on_finished)(void *context, const struct run *run);
    void *context;
    bool timelines;
    size_t entropy_seeds; /* 0 leaves entropy unmeasured */
    struct replay_options replay;
    struct trace_options trace;
};

/* Lists the runs. False, with a message, if memory is short. results_destroy follows either way. */
bool sweep_plan(const struct sweep *sweep, struct results *results);

/*
 * Makes the runs that are not marked finished, and returns whether they all are now. One that fails
 * is reported to trace.notes and costs no other.
 */
bool sweep_perform(const struct sweep *sweep, struct results *results);

void results_destroy(struct results *results);

#endif
