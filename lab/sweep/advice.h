/* Notes on what the runs of one input have shown, for a user who may have meant something else. */
#ifndef LAB_SWEEP_ADVICE_H
#define LAB_SWEEP_ADVICE_H

#include "lab/results/results.h"
#include "trace/io/notes.h"

/* Names each policy whose peak of mappings is above what Linux usually allows a process. */
void point_out_many_mappings(const struct notes *notes, const vmsim_run_t *runs, size_t count);

/* Points out a log that was recorded in a much wider or narrower space than the chosen one. */
void suggest_architecture(const struct notes *notes, const struct arch *chosen,
                          uint64_t highest_address);

#endif
