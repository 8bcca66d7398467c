/*
 * Results: a grid of runs, with one for each input, policy and seed. It owns all that it points to.
 */
#ifndef LAB_RESULTS_RESULTS_H
#define LAB_RESULTS_RESULTS_H

#include "lab/history/history.h"
#include "lab/metrics/breakdown.h"
#include "lab/metrics/findings.h"
#include "lab/metrics/metrics.h"
#include "lab/results/parameter_list.h"
#include "lab/results/plugin_builds.h"
#include "lab/results/space_curve.h"

struct named_policy {
    char *name;                   /* as the user wrote it */
    vmsim_policy_config_t config; /* all zeros if the name came from a result file */
    struct parameter_list parameters;
};

/* What the runs with one input index share, apart from the input's name. */
struct input_details {
    char *label;                      /* null if the name will do */
    struct parameter_list parameters; /* of a workload */
};

struct vmsim_run {
    const char *input;
    const struct named_policy *policy;
    uint64_t seed;
    const struct input_details *details;
    vmsim_conditions_t conditions; /* all zeros if they are not known */
    bool finished;                 /* if not, the metrics mean nothing */
    bool has_history;
    struct kept_history history;
    vmsim_explanation_t *explanation; /* of its failures, if it has a history */
    struct metrics metrics;
    struct findings findings;
    struct space_curve space_curve; /* over all the seeds, and kept by the first seed's run */
    struct breakdown breakdown;     /* empty unless it was asked for */
};

enum { MAX_SHARDS = 1000000 };

/*
 * One share of a sweep: every `count`th run, from the `number`th on. All zeros is the whole sweep.
 */
struct shard {
    size_t number;
    size_t count;
};

struct vmsim_results {
    vmsim_run_t *runs; /* in the order input, policy, seed */
    size_t inputs;
    size_t policies;
    size_t seeds;
    char **input_names; /* a name is there once for each of its targets */
    struct input_details *input_details;
    struct named_policy *named_policies;
    bool has_optional[METRIC_COUNT]; /* which of the optional metrics are fields */
    bool first_release;              /* every run was read from a file of release 0.1.0 */
    struct shard shard;
    uint64_t fingerprint; /* a hash of all that the figures depend on */
    struct plugin_builds plugins;
};

/*
 * A grid of unfinished runs, whose names and seeds are still to be set. No count may be 0. Returns
 * null if memory is short.
 */
vmsim_results_t *results_create(size_t inputs, size_t policies, size_t seeds);

/* These copy the name, and return false if memory is short. Call them once for each index. */
bool results_name_input(vmsim_results_t *results, size_t input, const char *name);
bool results_name_policy(vmsim_results_t *results, size_t policy, const char *name);

static inline size_t results_count(const vmsim_results_t *results)
{
    return results->inputs * results->policies * results->seeds;
}

/* The first of the runs of one input and policy. */
static inline vmsim_run_t *results_row(const vmsim_results_t *results, size_t input, size_t policy)
{
    return &results->runs[(input * results->policies + policy) * results->seeds];
}

/*
 * Host time differs from run to run, so it is a field only if it was asked for. Old files get no
 * new fields, so that their shards still merge into the file that their release would have written.
 */
static inline bool results_have(const vmsim_results_t *results, enum metric metric)
{
    return metric_is_optional(metric) ? results->has_optional[metric]
                                      : metric < METRIC_FINAL_MAPPINGS || !results->first_release;
}

/* Host time is left out, since it is never the same twice. */
bool runs_have_same_figures(const vmsim_run_t *a, const vmsim_run_t *b);

#endif
