/* Results and the list of policies, for people and for programs. Unfinished runs are left out. */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include "cli/notes.h"
#include "lab/sweep/entropy.h"

#include <stdio.h>

/* One table for each input, with a row for each policy and the best value of each column marked. */
void table_comparison(FILE *out, const struct results *results);

/* Every figure of each run. */
void table_details(FILE *out, const struct results *results);
void table_validation(FILE *out, const struct results *results);
void table_entropy(FILE *out, const struct entropy_results *results);
void table_policies(FILE *out);

void csv_runs(FILE *out, const struct results *results);
void csv_entropy(FILE *out, const struct entropy_results *results);
void csv_policies(FILE *out);

/* False if memory is short. */
bool json_runs(FILE *out, const struct results *results);
bool json_entropy(FILE *out, const struct entropy_results *results);
bool json_policies(FILE *out);

#endif
