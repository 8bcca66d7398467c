/*
 * The parameters of the workloads: what each means, which values it may have, and how it depends on
 * the others. base/parameters.h reads their text.
 */
#ifndef TRACE_WORKLOAD_PARAMETERS_H
#define TRACE_WORKLOAD_PARAMETERS_H

#include "trace/events/limits.h"
#include "trace/io/notes.h"

#include <stdio.h>

enum parameter {
    PARAM_LIVE,
    PARAM_STEPS,
    PARAM_RELEASE,
    PARAM_BURST,
    PARAM_SIZES,
    PARAM_SIZE,
    PARAM_MIN,
    PARAM_MAX,
    PARAM_COUNT,
    PARAM_SURVIVE,
    PARAM_GUARD,
    PARAM_DEPTH,
    PARAM_FLAG,
    PARAM_ALIGN,
    PARAM_COMMIT,
    PARAM_PEAK,
    PARAM_KEEP,
    PARAM_WORKERS,
    PARAM_ROUNDS,
    PARAM_WRITES,
    PARAM_UPDATES,
    PARAM_HEAP,
    PARAM_LEVELS,
    PARAM_FANOUT,
    PARAM_LEAF,
    PARAM_COMPACT,
    PARAM_REBUILD,
    PARAM_ACCESS,
    PARAM_ACCESSES,
    PARAM_SEED,
    PARAMETER_KINDS,
};

enum release_order { RELEASE_RANDOM, RELEASE_FIFO, RELEASE_LIFO, RELEASE_EXPONENTIAL };
enum size_distribution { SIZES_CONSTANT, SIZES_UNIFORM, SIZES_LOG_UNIFORM, SIZES_EXPONENTIAL };
enum kept_blocks { KEEP_LAST, KEEP_FIRST };
enum stack_flag { FLAG_NONE, FLAG_STACK };
enum compact_regions { COMPACT_NONE, COMPACT_LEAVES, COMPACT_ALL };
enum access_pattern {
    PATTERN_NONE,
    PATTERN_TOUCH,
    PATTERN_SEQUENTIAL,
    PATTERN_RANDOM,
    PATTERN_SKEWED
};

struct workload_parameters {
    uint64_t of[PARAMETER_KINDS]; /* sizes in pages, and choices as the enums above */
    bool taken[PARAMETER_KINDS];  /* the workload has this parameter */
    bool given[PARAMETER_KINDS];  /* the user set it */
};

/*
 * Reads the user's `text` on top of a workload's `defaults`. Each is empty or starts with a colon.
 * The workload takes the parameters in its defaults, and those that all workloads share. Returns
 * false after reporting a mistake.
 */
bool workload_parameters_read(struct workload_parameters *parameters, const char *defaults,
                              const char *text, uint64_t seed, const struct notes *notes);

/* One parameter's name and value, as the user would give it. */
vmsim_parameter_t workload_parameter(const struct workload_parameters *parameters,
                                     enum parameter which);

/* Lists every parameter with its meaning, for people to read. */
void workload_parameters_describe(FILE *out);

#endif
