/*
 * Standings are a table of scores with a row for each policy, and what follows from them: the best
 * in each column, and the policies that no other beats. They are of one input, or a summary of all
 * relative to a baseline. The terminal's tables and the report both show them.
 */
#ifndef CLI_REPORT_STANDINGS_H
#define CLI_REPORT_STANDINGS_H

#include "cli/report/score.h"

/* What the user asked of a comparison. All zeros gives the defaults. */
struct comparison_options {
    const char *columns;  /* a text that columns_parse accepts, or null */
    const char *baseline; /* a policy of the results, or null */
    bool only_summary;
};

#define ALL_INPUTS SIZE_MAX
#define NO_POLICY SIZE_MAX

struct standing {
    struct score failures; /* the calls that got no memory */
    /* A policy that left memory unmapped looks cheap, so only those that failed least contend. */
    bool contends;
    /* An unbeaten contender that is better in some column and worse in none, or NO_POLICY. */
    size_t beaten_by;
    size_t rivals_passed; /* these two serve the search for that one */
    bool settled;
};

struct standings_column {
    bool is_relative; /* to the baseline, whose own figure is then `baseline` */
    struct score baseline;
    size_t inputs; /* how many it covers */
    size_t leader; /* the contender with the best score, or NO_POLICY if none has one */
    bool has_winners;
};

struct standings {
    const vmsim_results_t *results;
    size_t input;  /* or ALL_INPUTS */
    size_t inputs; /* how many it covers */
    size_t policies;
    size_t baseline;
    struct column_list columns; /* only those that are shown */
    struct standings_column facts[MAX_COLUMNS];
    struct standing *rows;
    struct score *scores; /* by column, then policy */
};

/* The named policy's index, or NO_POLICY. A null name means linux, or else the first policy. */
size_t baseline_index(const vmsim_results_t *results, const char *name);

/* Null if memory is short. */
struct standings *standings_create(const vmsim_results_t *results, size_t input,
                                   const struct comparison_options *options);
void standings_destroy(struct standings *standings);

const struct score *standings_score(const struct standings *standings, size_t policy,
                                    size_t column);

const char *standings_policy(const struct standings *standings, size_t policy);

/* The baseline's own figure if the column is relative to it, or else "". */
struct text standings_baseline_text(const struct standings *standings, size_t column);

/* The best are within the noise of the leader, and each is clear of all the other contenders. */
bool standings_is_best(const struct standings *standings, size_t policy, size_t column);

bool standings_is_unbeaten(const struct standings *standings, size_t policy);

/* Whether some page tables are not for touched pages. FALLBACK_NOTE then goes with the table. */
bool standings_fall_back(const struct standings *standings);
#define FALLBACK_NOTE "For an input with no touches, page tables suppose that all it maps is used."

/* For the column "beaten by": a policy's name, the reason why it does not contend, or "". */
const char *standings_beaten_by(const struct standings *standings, size_t policy);

#endif
