/* After a validation that matched poorly, looks for options under which the model does better. */
#ifndef LAB_SWEEP_BETTER_FIT_H
#define LAB_SWEEP_BETTER_FIT_H

#include "lab/sweep/sweep.h"

/*
 * Replays the run's input again under each candidate, and names the best in a note if it beats the
 * run. Does nothing after a good match, or if the input cannot be read twice.
 */
void suggest_better_fit(const vmsim_sweep_t *sweep, const vmsim_run_t *run);

#endif
