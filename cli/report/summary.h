/* Joins the scores of several inputs into one. */
#ifndef CLI_REPORT_SUMMARY_H
#define CLI_REPORT_SUMMARY_H

#include "cli/report/score.h"

/* How one column is summarised. */
struct summary {
    const vmsim_results_t *results;
    const struct column *column;
    size_t baseline;
    size_t inputs;    /* those for which the baseline has the figure. No others count */
    bool is_relative; /* an amount is, unless some policy has none of it on some input */
};

struct summary summary_of(const vmsim_results_t *results, const struct column *column,
                          size_t baseline);

/*
 * A total, a mean or a geometric mean, as the column's kind says. It is unknown if the policy lacks
 * the figure for an input that counts, or has lower bounds for only some.
 */
struct score summary_score(const struct summary *summary, size_t policy);

/* Makes a score a multiple of the baseline's. */
struct score score_over(struct score score, const struct score *baseline);

#endif
