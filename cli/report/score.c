#include "cli/report/score.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool input_has(const vmsim_results_t *results, size_t input, const char *metric)
{
    for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
        if (vmsim_results_mean(results, input, policy, metric, NULL, NULL) > 0) {
            return true;
        }
    }
    return false;
}

static double share_of_seeds_failing(const vmsim_results_t *results, size_t input, size_t policy,
                                     const char *metric)
{
    double finished = 0;
    double failing = 0;
    for (size_t seed = 0; seed < vmsim_results_seeds(results); seed++) {
        const vmsim_run_t *run = vmsim_results_run(results, input, policy, seed);
        finished += vmsim_run_finished(run);
        failing += whole_or_zero(run, metric) > 0;
    }
    return failing / finished;
}

struct score score_of(const vmsim_results_t *results, size_t input, size_t policy,
                      const struct column *column)
{
    const bool falls_back = column->fallback && vmsim_results_mean(results, input, policy,
                                                                   column->metric, NULL, NULL) == 0;
    const char *metric = falls_back ? column->fallback : column->metric;
    struct score score = {.known = true, .is_multiple = column->is_multiple};
    if (vmsim_results_mean(results, input, policy, metric, &score.mean, &score.margin) == 0) {
        return (struct score){.known = false};
    }
    score.estimate = mean_is_estimate(results, input, policy, metric);
    score.lower_bound = vmsim_results_mean_is_lower_bound(results, input, policy, metric);
    score.model_share = column->error.share;
    if (column->kind == COLUMN_AMOUNT && score.mean > 0) {
        score.model_share += column->error.least / score.mean;
    }
    score.estimate_share =
        fmax(score.model_share, score.estimate ? column->error.estimate_share : 0);
    /* One failure is enough to stop a program, so the share of seeds says more than the mean. */
    if (column->kind == COLUMN_FAILURES && vmsim_results_seeds(results) > 1) {
        score.seeds_failing = share_of_seeds_failing(results, input, policy, metric);
    }
    return score;
}

/* How much better `a` is than `b`, once the intervals and this share of error are allowed for. */
static double clear_lead(const struct column *column, const struct score *a, const struct score *b,
                         double share)
{
    const double lead = column->better == BETTER_LOWER ? b->mean - a->mean : a->mean - b->mean;
    const double least = column->kind == COLUMN_AMOUNT ? 0 : column->error.least;
    return lead - a->margin - b->margin - share * fmin(a->mean, b->mean) - least;
}

bool score_beats(const struct column *column, const struct score *a, const struct score *b)
{
    return column->better != BETTER_NEITHER && a->known && b->known && !b->lower_bound &&
           clear_lead(column, a, b, fmax(a->estimate_share, b->estimate_share)) > 0;
}

bool score_matches(const struct column *column, const struct score *a, const struct score *b)
{
    if (column->better == BETTER_NEITHER || (!a->known && !b->known)) {
        return true;
    }
    return a->known && b->known && !b->lower_bound &&
           clear_lead(column, b, a, fmax(a->model_share, b->model_share)) <= 0;
}

static struct text format_value(const struct column *column, const struct score *score,
                                double value)
{
    const vmsim_unit_t unit = vmsim_metric_find(column->metric)->unit;
    struct text text;
    if (score->is_multiple) {
        snprintf(text.of, sizeof text.of, "%.*f", score->mean < 99.995 ? 2 : 0, value);
    } else if (unit == VMSIM_UNIT_BITS) {
        snprintf(text.of, sizeof text.of, "%.1f", value);
    } else {
        text = format_human(unit, value);
    }
    return text;
}

struct text score_brief(const struct column *column, const struct score *score)
{
    if (!score->known) {
        return (struct text){"-"};
    }
    struct text text;
    snprintf(text.of, sizeof text.of, "%s%.24s%s", score->lower_bound ? ">=" : "",
             format_value(column, score, score->mean).of, score->is_multiple ? "x" : "");
    return mark_estimate(text, score->estimate);
}

struct text score_text(const struct column *column, const struct score *score)
{
    struct text text = score_brief(column, score);
    const struct text margin = score->known ? format_value(column, score, score->margin) : text;
    if (strpbrk(margin.of, "123456789")) {
        snprintf(text.of + strlen(text.of), sizeof text.of - strlen(text.of), " +-%.16s",
                 margin.of);
    }
    if (score->seeds_failing > 0) {
        snprintf(text.of + strlen(text.of), sizeof text.of - strlen(text.of), " (%.8s)",
                 format_human(VMSIM_UNIT_RATIO, score->seeds_failing).of);
    }
    return text;
}
