/* Values as text. */
#ifndef CLI_REPORT_FORMAT_H
#define CLI_REPORT_FORMAT_H

#include "lab/metrics/statistics.h"
#include "lab/results/results.h"

struct text {
    char of[64];
};

/* For people: "12,345", "1.50 GiB", "3.2%". */
struct text format_human(enum metric_unit unit, double value);

/* For programs: plain digits. Empty if the figure is not known. */
struct text format_exact(enum metric metric, struct figure figure);

/* A parameter's value as one would type it. */
struct text format_param(const vmsim_policy_param_t *param, uint64_t value);

/* Over the seeds of one input and policy that give the figure. */
struct running_mean spread_of(const struct results *results, const struct run *runs,
                              enum metric metric);

/* Timing differs from run to run, so it appears only when asked for. */
static inline bool metric_is_shown(const struct results *results, enum metric metric)
{
    return metric != METRIC_NS_PER_PLACEMENT || results->timed;
}

static inline double figure_value(enum metric metric, struct figure figure)
{
    return metric_is_whole(metric) ? (double)figure.whole : figure.real;
}

#endif
