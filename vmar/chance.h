/*
 * Collects what a policy reports about the chance of its answer, and counts the addresses that it
 * could have given.
 *
 * Counting visits every gap, which would make placement linear in a crowded region. So a run has an
 * allowance of such work, which each answer tops up. While it is overdrawn, the latest chance that
 * was worked out stands in for the costly ones, and the result is an estimate. Work is counted in
 * gaps visited and not in time, so that runs stay repeatable.
 */
#ifndef VMAR_CHANCE_H
#define VMAR_CHANCE_H

#include "vmar/vmar.h"

/* A search down the range index costs about as much as visiting this many gaps. */
enum { SEARCH_WORK = 32 };

enum chance_effort { EFFORT_NONE, EFFORT_SPENT, EFFORT_SPARED };

/* One placer's report on the answer that is under way. All zeros is an empty one. */
struct chance_report {
    struct chance product; /* means nothing until `reported` */
    double stand_in;       /* the latest chance that took effort, or 0 */
    enum chance_effort effort;
    bool reported;
    bool drew; /* the policy has drawn a random number since its last answer */
};

/* Turns the measuring on for a whole run, with a full allowance. */
void chance_start_measuring(struct placing_state *placing);

void chance_multiply(struct chance_report *report, struct chance factor);

/* As vmsim_wants_chance. */
bool chance_is_wanted(struct chance_report *report, const struct placing_state *placing);

/* As vmsim_count_fits, for a query that lies within the region and has a valid alignment. */
uint64_t chance_count_fits(const struct vmar *region, const vmsim_query_t *query, uint64_t guard);

/* As vmsim_report_uniform, for the same kind of query. */
void chance_report_uniform(struct chance_report *report, const struct vmar *region,
                           const vmsim_query_t *query, uint64_t guard, uint64_t most);

/* Empties the report. If the policy found an address, its chance becomes placing->last_chance. */
void chance_conclude(struct chance_report *report, struct placing_state *placing, bool found);

#endif
