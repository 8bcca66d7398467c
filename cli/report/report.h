/* Results and the list of policies, for people and for programs. Unfinished runs are left out. */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include "cli/report/standings.h"

#include <stdio.h>
#include <vmsim/lab.h>

struct entropy_report {
    const char *input;
    const char *policy;
    const vmsim_entropy_t *entropy;
    bool foresight; /* the policy had it */
};

/* Policies or plans to describe. */
struct policy_listing {
    const vmsim_policy_t *const *policies;
    size_t count;
    const vmsim_policy_t *const *plans; /* the bundled ones, if the listing is of everything */
    size_t plan_count;
};

struct table_output {
    FILE *stream;
    bool colour;
    struct comparison_options comparison;
    bool *short_of_memory; /* set if a table was cut short for that reason. May be null */
};

typedef void table_printer(struct table_output output, const vmsim_results_t *results);

/* A table for each input with a row for each policy, then a summary, and what it comes to. */
table_printer table_comparison;

/* Every figure of each run. */
table_printer table_details;

/* For each input, the predicted addresses, mappings and page tables beside the recorded ones. */
table_printer table_validation;

/* For each input, the space that each policy needs, and its failures against size. */
table_printer table_space;

/* For each input and policy, the first seed's figures in each region. */
void table_by_region(FILE *out, const vmsim_results_t *results);

void table_entropy(FILE *out, const struct entropy_report *report);
void table_policies(FILE *out, const struct policy_listing *listing);

/* Prints a text as one field. */
void csv_field(FILE *out, const char *text);

bool csv_runs(FILE *out, const vmsim_results_t *results); /* false if memory is short */
void csv_space_curves(FILE *out, const vmsim_results_t *results);
void csv_by_region(FILE *out, const vmsim_results_t *results);
void csv_entropy(FILE *out, const struct entropy_report *report);
void csv_policies(FILE *out, const struct policy_listing *listing);

/* False if memory is short. Write errors stay on the stream. */
bool json_runs(FILE *out, const vmsim_results_t *results);
bool json_entropy(FILE *out, const struct entropy_report *report);
bool json_policies(FILE *out, const struct policy_listing *listing);

#endif
