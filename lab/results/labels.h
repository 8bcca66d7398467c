/* Names for people, which tell apart the runs of one input on several targets. */
#ifndef LAB_RESULTS_LABELS_H
#define LAB_RESULTS_LABELS_H

#include "lab/results/results.h"

/* Call it once, when the runs have their names and conditions. False if memory is short. */
bool results_label_inputs(vmsim_results_t *results);

#endif
