#include "cli/report/summary.h"

#include <math.h>

static bool counts(const struct summary *summary, size_t input)
{
    return score_of(summary->results, input, summary->baseline, summary->column).known;
}

struct summary summary_of(const vmsim_results_t *results, const struct column *column,
                          size_t baseline)
{
    struct summary summary = {results, column, baseline, 0, column->kind == COLUMN_AMOUNT};
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        if (!counts(&summary, input)) {
            continue;
        }
        summary.inputs++;
        for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
            const struct score score = score_of(results, input, policy, column);
            summary.is_relative &= !score.known || score.mean > 0;
        }
    }
    summary.is_relative &= summary.inputs > 0;
    return summary;
}

/* The inputs share their seeds, so their errors are not taken to cancel: they are averaged too. */
static void add_input(const struct summary *summary, struct score *sum, const struct score *score)
{
    const double weight =
        summary->column->kind == COLUMN_FAILURES ? 1 : 1 / (double)summary->inputs;
    sum->mean += weight * (summary->is_relative ? log(score->mean) : score->mean);
    sum->margin += weight * score->margin / (summary->is_relative ? score->mean : 1);
    sum->model_share += weight * score->model_share;
    sum->estimate_share += weight * score->estimate_share;
    sum->estimate |= score->estimate;
    sum->is_multiple = score->is_multiple;
}

struct score summary_score(const struct summary *summary, size_t policy)
{
    struct score sum = {.known = summary->inputs > 0};
    size_t lower_bounds = 0;
    for (size_t input = 0; sum.known && input < vmsim_results_inputs(summary->results); input++) {
        if (counts(summary, input)) {
            const struct score score = score_of(summary->results, input, policy, summary->column);
            sum.known = score.known;
            lower_bounds += score.lower_bound;
            if (score.known) {
                add_input(summary, &sum, &score);
            }
        }
    }
    if (!sum.known || (lower_bounds > 0 && lower_bounds < summary->inputs)) {
        return (struct score){.known = false};
    }
    sum.lower_bound = lower_bounds > 0;
    if (summary->is_relative) {
        sum.mean = exp(sum.mean);
        sum.margin *= sum.mean;
    }
    return sum;
}

struct score score_over(struct score score, const struct score *baseline)
{
    score.mean /= baseline->mean;
    score.margin /= baseline->mean;
    score.is_multiple = score.known;
    return score;
}
