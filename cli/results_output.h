/* Sends results where the options say: standard output or a file, and the report. */
#ifndef CLI_RESULTS_OUTPUT_H
#define CLI_RESULTS_OUTPUT_H

#include "cli/options.h"

typedef void table_printer(FILE *out, const struct results *results);

/* Returns false after explaining why. */
bool outputs_write(const struct settings *settings, const struct results *results,
                   table_printer *print_table);

#endif
