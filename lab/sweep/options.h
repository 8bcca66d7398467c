/* A sweep's options, which are set by name and from text. docs/lab.md lists them. */
#ifndef LAB_SWEEP_OPTIONS_H
#define LAB_SWEEP_OPTIONS_H

#include "lab/replay/options.h"
#include "lab/results/results.h"
#include "lab/sweep/targets.h"
#include "trace/io/notes.h"

#include <limits.h>

/* When the runs get the figures on space. */
enum space_rule {
    SPACE_OFF,
    SPACE_AUTO, /* for the inputs that are short enough */
    SPACE_ON,
    SPACE_CURVE, /* and each policy gets its curve */
};

struct sweep_options {
    /* With the first seed, no policy, and the first target as the user gave it. */
    struct replay_options replay;
    struct target_lists targets;
    uint64_t seeds; /* 0 until it is set */
    uint64_t jobs;
    uint64_t entropy_seeds; /* 0 leaves entropy unmeasured */
    uint64_t workload_seed;
    struct shard shard;
    enum space_rule space;
    bool varies_workload; /* a run's seed is its workload's too */
    bool strict;
    bool history;
    bool by_region;
    bool resume;
    char journal[PATH_MAX]; /* empty for none */
};

void options_init(struct sweep_options *options);

/* As vmsim_sweep_set. */
vmsim_status_t options_set(struct sweep_options *options, const char *name, const char *value,
                           const struct notes *notes);

/* The value of the option "page-tables" that chooses this rule. */
const char *table_rule_name(enum table_rule rule);

/* Returns false, after a note, if options that are each valid contradict one another. */
bool options_check(const struct sweep_options *options, const struct notes *notes);

static inline uint64_t options_seeds(const struct sweep_options *options)
{
    return max_u64(options->seeds, 1);
}

/* Leaves the options with this one target. */
void options_choose_target(struct sweep_options *options, struct target target);

/* The options of one run, on the first target. They must have passed options_check. */
struct replay_options options_for_run(const struct sweep_options *options,
                                      const vmsim_policy_config_t *policy, uint64_t seed);

#endif
