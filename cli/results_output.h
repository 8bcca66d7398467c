/* Sends results where the options say: standard output or a file, and the report. */
#ifndef SIM_CLI_RESULTS_OUTPUT_H
#define SIM_CLI_RESULTS_OUTPUT_H

#include "sim/cli/options.h"

typedef void table_printer(FILE *out, const struct results *results);

/* Returns false after explaining why. */
bool outputs_write(const struct settings *settings, const struct results *results,
                   table_printer *print_table);

#endif
