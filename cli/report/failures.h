/* The table of the calls that the recording's kernel refused. */
#ifndef CLI_REPORT_FAILURES_H
#define CLI_REPORT_FAILURES_H

#include <stdio.h>
#include <vmsim/lab.h>

/*
 * Prints each call's line, size and cause, and which policies had room. Nothing if there is none.
 */
void table_recorded_failures(FILE *out, const vmsim_results_t *results, size_t input);

#endif
