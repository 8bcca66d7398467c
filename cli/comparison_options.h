/* Checks --columns and --baseline. Each call returns false after explaining a mistake. */
#ifndef CLI_COMPARISON_OPTIONS_H
#define CLI_COMPARISON_OPTIONS_H

#include "cli/options.h"

/* Before any run is made. It also has the sweep measure what the columns need. */
bool comparison_prepare(const struct settings *settings);

/* For results that were read from files. */
bool comparison_check(const struct settings *settings, const vmsim_results_t *results);

#endif
