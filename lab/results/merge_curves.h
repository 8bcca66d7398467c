/* Carries the curves of `vmsim fit` through a merge. */
#ifndef LAB_RESULTS_MERGE_CURVES_H
#define LAB_RESULTS_MERGE_CURVES_H

#include "lab/results/result_file.h"
#include "lab/results/results.h"

/*
 * A curve counts the seeds of its own file, so it is kept only if those are all the merged seeds.
 * A note tells of the others. `source_files` has the file of each finished run. False after a note.
 */
bool merge_curves(const struct result_files *files, const size_t *source_files,
                  const vmsim_results_t *results);

#endif
