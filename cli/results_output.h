/* Sends results where the options say: standard output or a file, and the HTML report. */
#ifndef CLI_RESULTS_OUTPUT_H
#define CLI_RESULTS_OUTPUT_H

#include "cli/options.h"
#include "cli/report/report.h"

/* Returns false after explaining why. */
bool outputs_write(const struct settings *settings, const vmsim_results_t *results,
                   table_printer *print_table);

/* Writes --results, as JSON unless --format or the file's name says otherwise. */
bool outputs_write_results(const struct settings *settings, const vmsim_results_t *results);

/* Whether any run has finished. `results` may be null. */
bool results_have_runs(const vmsim_results_t *results);

#endif
