/* Estimates from samples, each with its 95% confidence interval. */
#ifndef LAB_METRICS_STATISTICS_H
#define LAB_METRICS_STATISTICS_H

#include <vmsim/lab.h>

/* A mean that grows one sample at a time. Start it as all zeros. */
struct running_mean {
    double count;
    double mean;
    double squares; /* the sum of the squared distances from the mean */
};

void mean_add(struct running_mean *mean, double value);

/* Half the width of the mean's interval, by Student's t. 0 with fewer than two samples. */
double mean_margin(const struct running_mean *mean);

/* The collision entropy of the values that the samples were drawn from. It sorts them. */
vmsim_bits_t entropy_estimate(uint64_t *samples, size_t count);

#endif
