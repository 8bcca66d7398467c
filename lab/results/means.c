/* The public calls that sum up the seeds of one input and policy. */
#include "lab/metrics/statistics.h"
#include "lab/results/results.h"

/* A bound says less than any figure that was measured, so the two are never averaged together. */
struct seed_means {
    struct running_mean figures;
    struct running_mean bounds;
};

static struct seed_means means_over_seeds(const vmsim_results_t *results, size_t input,
                                          size_t policy, const char *name)
{
    const vmsim_run_t *runs = vmsim_results_run(results, input, policy, 0);
    const enum metric metric = metric_named(name);
    struct seed_means means = {0};
    for (size_t i = 0; runs && metric < METRIC_COUNT && i < results->seeds; i++) {
        const struct figure figure = runs[i].metrics.of[metric];
        if (runs[i].finished && figure.known) {
            mean_add(figure.lower_bound ? &means.bounds : &means.figures,
                     figure_value(metric, figure));
        }
    }
    return means;
}

size_t vmsim_results_mean(const vmsim_results_t *results, size_t input, size_t policy,
                          const char *metric, double *mean, double *margin)
{
    const struct seed_means means = means_over_seeds(results, input, policy, metric);
    const struct running_mean *best = means.figures.count > 0 ? &means.figures : &means.bounds;
    if (mean) {
        *mean = best->mean;
    }
    if (margin) {
        *margin = mean_margin(&means.figures);
    }
    return (size_t)best->count;
}

bool vmsim_results_mean_is_lower_bound(const vmsim_results_t *results, size_t input, size_t policy,
                                       const char *metric)
{
    const struct seed_means means = means_over_seeds(results, input, policy, metric);
    return means.figures.count == 0 && means.bounds.count > 0;
}

/* Only the first seed's run has the sampled entropy, which does not make the others differ. */
static bool repeats(const vmsim_run_t *first, const vmsim_run_t *run)
{
    vmsim_run_t alike = *run;
    for (enum metric metric = METRIC_ENTROPY_BITS; metric <= METRIC_ENTROPY_GIVEN_PREVIOUS_BITS;
         metric++) {
        alike.metrics.of[metric] = first->metrics.of[metric];
    }
    return runs_have_same_figures(first, &alike);
}

bool vmsim_results_seeds_differ(const vmsim_results_t *results, size_t input, size_t policy)
{
    const vmsim_run_t *runs = vmsim_results_run(results, input, policy, 0);
    const vmsim_run_t *first = NULL;
    for (size_t i = 0; runs && i < results->seeds; i++) {
        if (runs[i].finished) {
            first = first ? first : &runs[i];
            if (!repeats(first, &runs[i])) {
                return true;
            }
        }
    }
    return false;
}
