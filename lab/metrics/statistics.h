/* Estimates from samples, each with its 95% confidence interval. */
#ifndef LAB_METRICS_STATISTICS_H
#define LAB_METRICS_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros is no sample yet. */
struct running_mean {
    double count;
    double mean;
    double squares; /* of the distances from the mean */
};

void mean_add(struct running_mean *mean, double value);

/* Half the width of the mean's interval, by Student's t. 0 with fewer than two samples. */
double mean_margin(const struct running_mean *mean);

/* Collision entropy: -log2 of the chance that two samples are equal. */
struct entropy {
    double bits; /* equals `low` if that is all that can be said */
    double low;
    double high;
    uint64_t collisions;
    bool lower_bound; /* there were too few collisions for an estimate */
};

/* Sorts the samples. */
struct entropy entropy_estimate(uint64_t *samples, size_t count);

#endif
