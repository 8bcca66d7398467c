/* The tables about real programs. */
#ifndef CLI_REPORT_LIVE_TABLES_H
#define CLI_REPORT_LIVE_TABLES_H

#include "cli/report/report.h"

/* What the kernel measured in one run. `by_cause` counts its failed requests for each cause. */
void table_measured(FILE *out, const vmsim_run_t *run, const uint64_t *by_cause);

/* A row for each run, with the prediction beside the measurement. */
table_printer table_predictions;

/* The comparison, and then what it leaves out about real runs: their measurements and endings. */
table_printer table_merged;

#endif
