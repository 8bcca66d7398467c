/*
 * A score is one policy's figure in one column, with its noise: the 95% interval of the seeds, and
 * the error of the model. Policies are ranked only by differences that are larger than both.
 */
#ifndef CLI_REPORT_SCORE_H
#define CLI_REPORT_SCORE_H

#include "cli/report/columns.h"
#include "cli/report/format.h"

struct score {
    double mean;
    double margin;         /* half the width of the seeds' interval */
    double model_share;    /* the model's error, as a share of the mean */
    double estimate_share; /* the same, but larger for an estimate */
    double seeds_failing;  /* of failures on one input: the share of several seeds with any */
    bool known;            /* if not, the rest is 0 */
    bool estimate;
    bool lower_bound;
    bool is_multiple; /* of a bound, or of the baseline */
};

/* Whether some policy has the metric for this input. */
bool input_has(const vmsim_results_t *results, size_t input, const char *metric);

/* The mean over the finished seeds. */
struct score score_of(const vmsim_results_t *results, size_t input, size_t policy,
                      const struct column *column);

/* Whether both are known, and `a` is better by more than the noise. */
bool score_beats(const struct column *column, const struct score *a, const struct score *b);

/*
 * Whether `a` can be called as good as `b`. An estimate's wider error is no excuse here, so a
 * policy is never said to match another while it shows half as much again.
 */
bool score_matches(const struct column *column, const struct score *a, const struct score *b);

/* For people, with its marks and its interval: "~1.20 MiB +-40.0 KiB". */
struct text score_text(const struct column *column, const struct score *score);

/* The same without the interval and the share of seeds, for use in a sentence. */
struct text score_brief(const struct column *column, const struct score *score);

#endif
