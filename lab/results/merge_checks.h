/* Whether result files belong together. Each check returns false after noting what is wrong. */
#ifndef LAB_RESULTS_MERGE_CHECKS_H
#define LAB_RESULTS_MERGE_CHECKS_H

#include "lab/results/result_file.h"
#include "lab/results/results.h"

/* The files must be all the shards of the first one's sweep, once each. */
bool check_shards(const struct result_files *files);

/*
 * Runs of one input must have seen as many events. A pipe has no size for the fingerprint to cover,
 * so nothing else shows that shards were fed different ones.
 */
bool check_shard_inputs(const struct result_files *files, const vmsim_results_t *results);

/*
 * No plug-in may appear as two builds. `builds` starts empty, and gets the builds that the files
 * name. It stays empty if some file has runs of a plug-in and does not name its build.
 */
bool check_plugins(const struct result_files *files, struct plugin_builds *builds);

#endif
