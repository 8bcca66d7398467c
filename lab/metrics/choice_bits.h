/* Adds up the metric choice_bits. Until the run ends, its figure holds the sum and not the mean. */
#ifndef LAB_METRICS_CHOICE_BITS_H
#define LAB_METRICS_CHOICE_BITS_H

#include "lab/metrics/metrics.h"
#include "vmcore/core.h"

/* Counts the latest address that a policy gave, if the run measures chances. */
void choice_bits_add(struct metrics *metrics, const struct placing_state *placing);

/* Takes the mean over the placements that found room. One unknown chance leaves it unknown. */
void choice_bits_finish(struct metrics *metrics);

#endif
