/* Notes on what the runs of one input have shown, for a user who may have meant something else. */
#ifndef LAB_SWEEP_ADVICE_H
#define LAB_SWEEP_ADVICE_H

#include "lab/results/results.h"
#include "trace/io/notes.h"

#define ESTIMATES_NOTE \
    "mappings, page tables and collisions are estimates: this log may lack what exec mapped, and " \
    "all private writable memory is taken as written ('vmsim record' shows both)"

/*
 * Names the first calls that were refused or that passed a usual limit, and says which figures are
 * estimates. Each is said once for the input, or once for each policy where those differ.
 */
void point_out_findings(const struct notes *notes, const vmsim_results_t *results, size_t input,
                        const struct arch *arch);

/* Says so if several seeds replay one workload where the user may think that they vary it. */
void point_out_fixed_workload(const struct notes *notes, const vmsim_results_t *results,
                              size_t input, bool asked_to_vary);

/* Points out a log that was recorded in a much wider or narrower space than the chosen one. */
void suggest_architecture(const struct notes *notes, const struct arch *chosen,
                          uint64_t highest_address);

#endif
