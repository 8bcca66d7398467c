/* One input replayed under one policy with one seed. */
#ifndef LAB_RESULTS_RESULTS_H
#define LAB_RESULTS_RESULTS_H

#include "lab/history/history.h"
#include "lab/metrics/metrics.h"

#include <vmsim/policy.h>

struct named_policy {
    const char *name; /* as the user wrote it */
    vmsim_policy_config_t config;
};

struct run {
    const char *input;
    const struct named_policy *policy;
    uint64_t seed;
    bool finished; /* if not, the metrics mean nothing, and the cause has been reported */
    struct metrics metrics;
    struct timeline *timeline; /* of the first seed, when there is to be a report; otherwise null */
};

enum { MAX_SHARDS = 1000000 };

/* Every `count`th run, from the `number`th on. All zeros is no sharding. */
struct shard {
    size_t number;
    size_t count;
};

/* The runs stand in the order input, policy, seed. */
struct results {
    struct run *runs;
    size_t inputs;
    size_t policies;
    size_t seeds;
    bool timed;
    bool colour; /* in tables */
    struct shard shard;
    uint64_t fingerprint; /* of all that the figures depend on */
};

static inline size_t results_count(const struct results *results)
{
    return results->inputs * results->policies * results->seeds;
}

/* The first of the runs of one input and policy. */
static inline struct run *results_at(const struct results *results, size_t input, size_t policy)
{
    return &results->runs[(input * results->policies + policy) * results->seeds];
}

#endif
