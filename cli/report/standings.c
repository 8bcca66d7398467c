#include "cli/report/standings.h"

#include "cli/report/summary.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_BASELINE "linux"

static const char *policy_name(const vmsim_results_t *results, size_t policy)
{
    return vmsim_run_policy(vmsim_results_run(results, 0, policy, 0));
}

const char *standings_policy(const struct standings *standings, size_t policy)
{
    return policy_name(standings->results, policy);
}

size_t baseline_index(const vmsim_results_t *results, const char *name)
{
    for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
        if (strcmp(policy_name(results, policy), name ? name : DEFAULT_BASELINE) == 0) {
            return policy;
        }
    }
    return name ? NO_POLICY : 0;
}

const struct score *standings_score(const struct standings *standings, size_t policy, size_t column)
{
    return &standings->scores[column * standings->policies + policy];
}

struct text standings_baseline_text(const struct standings *standings, size_t column)
{
    const struct standings_column *facts = &standings->facts[column];
    return facts->is_relative ? score_brief(&standings->columns.of[column], &facts->baseline)
                              : (struct text){""};
}

/* Fills in a score for each policy. */
static struct standings_column score_column(const struct standings *standings,
                                            const struct column *column, struct score *scores)
{
    struct standings_column facts = {.inputs = 1, .leader = NO_POLICY};
    if (standings->input != ALL_INPUTS) {
        for (size_t policy = 0; policy < standings->policies; policy++) {
            scores[policy] = score_of(standings->results, standings->input, policy, column);
        }
        return facts;
    }
    const struct summary summary = summary_of(standings->results, column, standings->baseline);
    facts.inputs = summary.inputs;
    facts.baseline = summary_score(&summary, standings->baseline);
    facts.is_relative = summary.is_relative && facts.baseline.known;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        const struct score score = summary_score(&summary, policy);
        scores[policy] = facts.is_relative ? score_over(score, &facts.baseline) : score;
    }
    return facts;
}

static bool is_shown(const struct column *column, const struct score *scores, size_t policies)
{
    bool shown = column->presence == ALWAYS;
    for (size_t policy = 0; policy < policies; policy++) {
        shown |= column->presence == IF_KNOWN ? scores[policy].known : scores[policy].mean != 0;
    }
    return shown;
}

static void score_columns(struct standings *standings)
{
    struct column_list *list = &standings->columns;
    size_t shown = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct score *scores = &standings->scores[shown * standings->policies];
        standings->facts[shown] = score_column(standings, &list->of[i], scores);
        if (is_shown(&list->of[i], scores, standings->policies)) {
            list->of[shown++] = list->of[i];
        }
    }
    list->count = shown;
}

/* It works in the table of scores, so it comes before that is filled. */
static void count_failures(struct standings *standings)
{
    struct score *scores = standings->scores;
    standings->inputs = score_column(standings, failed_column, scores).inputs;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        standings->rows[policy].failures = scores[policy];
    }
    score_column(standings, refused_column, scores);
    for (size_t policy = 0; policy < standings->policies; policy++) {
        standings->rows[policy].failures.mean += scores[policy].mean;
        standings->rows[policy].failures.margin += scores[policy].margin;
    }
}

/* A failure under any seed is a fact, so it needs no interval to count against never failing. */
static void choose_contenders(struct standings *standings)
{
    const struct score *fewest = NULL;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        const struct score *failures = &standings->rows[policy].failures;
        fewest = failures->known && (!fewest || failures->mean < fewest->mean) ? failures : fewest;
    }
    for (size_t policy = 0; fewest && policy < standings->policies; policy++) {
        const struct score *failures = &standings->rows[policy].failures;
        standings->rows[policy].contends =
            failures->known && (fewest->mean == 0 ? failures->mean == 0
                                                  : !score_beats(failed_column, fewest, failures));
    }
}

/* The worse end of the interval, signed so that more is better. */
static double assured(const struct column *column, const struct score *score)
{
    return (column->better == BETTER_LOWER ? -score->mean : score->mean) - score->margin;
}

static size_t find_leader(const struct standings *standings, size_t index)
{
    const struct column *column = &standings->columns.of[index];
    const struct score *scores = standings_score(standings, 0, index);
    size_t leader = NO_POLICY;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        if (standings->rows[policy].contends && scores[policy].known &&
            (leader == NO_POLICY ||
             assured(column, &scores[policy]) > assured(column, &scores[leader]))) {
            leader = policy;
        }
    }
    return leader;
}

/* Whether the contender is within the noise of the column's leader. */
static bool is_in_front(const struct standings *standings, size_t policy, size_t column)
{
    const struct score *score = standings_score(standings, policy, column);
    return standings->rows[policy].contends && score->known &&
           !score_beats(&standings->columns.of[column],
                        standings_score(standings, standings->facts[column].leader, column), score);
}

/* Among failures every policy's figure counts. Elsewhere only the contenders' mean anything. */
static bool is_behind(const struct standings *standings, size_t policy, size_t column)
{
    const bool counts =
        standings->rows[policy].contends || standings->columns.of[column].kind == COLUMN_FAILURES;
    return counts && standings_score(standings, policy, column)->known &&
           !is_in_front(standings, policy, column);
}

/* There are winners only if some policies are behind, and each of those in front beats them all. */
static bool has_winners(const struct standings *standings, size_t column)
{
    const struct score *scores = standings_score(standings, 0, column);
    bool any_behind = false;
    for (size_t loser = 0; loser < standings->policies; loser++) {
        if (!is_behind(standings, loser, column)) {
            continue;
        }
        any_behind = true;
        for (size_t policy = 0; policy < standings->policies; policy++) {
            if (is_in_front(standings, policy, column) &&
                !score_beats(&standings->columns.of[column], &scores[policy], &scores[loser])) {
                return false;
            }
        }
    }
    return any_behind;
}

bool standings_is_best(const struct standings *standings, size_t policy, size_t column)
{
    return standings->facts[column].has_winners && is_in_front(standings, policy, column);
}

static bool dominates(const struct standings *standings, size_t winner, size_t loser)
{
    bool better_somewhere = false;
    for (size_t i = 0; i < standings->columns.count; i++) {
        const struct column *column = &standings->columns.of[i];
        const struct score *a = standings_score(standings, winner, i);
        const struct score *b = standings_score(standings, loser, i);
        if (!score_matches(column, a, b)) {
            return false;
        }
        better_somewhere |= score_beats(column, a, b);
    }
    return better_somewhere;
}

bool standings_is_unbeaten(const struct standings *standings, size_t policy)
{
    return standings->rows[policy].contends && standings->rows[policy].beaten_by == NO_POLICY;
}

/*
 * Goes on through the policy's rivals, and stops at one that dominates it and is not itself beaten.
 * The policy's fate waits on that rival's. Returns whether it is now settled.
 */
static bool try_to_settle(struct standings *standings, size_t policy)
{
    struct standing *row = &standings->rows[policy];
    for (; row->rivals_passed < standings->policies; row->rivals_passed++) {
        /* The baseline comes first, since that is the comparison which a reader knows best. */
        const size_t rival = (standings->baseline + row->rivals_passed) % standings->policies;
        if (standings_is_unbeaten(standings, rival) && dominates(standings, rival, policy)) {
            row->beaten_by = standings->rows[rival].settled ? rival : NO_POLICY;
            return standings->rows[rival].settled;
        }
    }
    return true;
}

/*
 * Only an unbeaten policy can beat another. Otherwise each setting of a sweep would lose to the
 * next, whose cost is within the noise of its own, and the whole cheap end would be lost. Policies
 * that dominate each other in a circle never settle, and stay unbeaten.
 */
static void find_dominators(struct standings *standings)
{
    for (size_t policy = 0; policy < standings->policies; policy++) {
        standings->rows[policy].beaten_by = NO_POLICY;
        standings->rows[policy].settled = !standings->rows[policy].contends;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t policy = 0; policy < standings->policies; policy++) {
            if (!standings->rows[policy].settled && try_to_settle(standings, policy)) {
                standings->rows[policy].settled = true;
                changed = true;
            }
        }
    }
}

bool standings_fall_back(const struct standings *standings)
{
    const vmsim_results_t *results = standings->results;
    bool falls_back = false;
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        falls_back |= (standings->input == ALL_INPUTS || standings->input == input) &&
                      !input_has(results, input, page_tables_column->metric) &&
                      input_has(results, input, page_tables_column->fallback);
    }
    return falls_back &&
           columns_find(&standings->columns, page_tables_column) < standings->columns.count;
}

const char *standings_beaten_by(const struct standings *standings, size_t policy)
{
    const struct standing *row = &standings->rows[policy];
    if (!row->contends) {
        return row->failures.known ? "(fails more)" : "(unfinished)";
    }
    return row->beaten_by == NO_POLICY ? "" : standings_policy(standings, row->beaten_by);
}

struct standings *standings_create(const vmsim_results_t *results, size_t input,
                                   const struct comparison_options *options)
{
    struct standings *standings = calloc(1, sizeof *standings);
    if (!standings) {
        return NULL;
    }
    struct unknown_column unknown;
    columns_parse(options->columns, &standings->columns, &unknown);
    standings->results = results;
    standings->input = input;
    standings->policies = vmsim_results_policies(results);
    standings->baseline = baseline_index(results, options->baseline);
    standings->rows = calloc(standings->policies, sizeof *standings->rows);
    standings->scores =
        calloc(standings->policies, standings->columns.count * sizeof(struct score));
    if (!standings->rows || !standings->scores) {
        standings_destroy(standings);
        return NULL;
    }
    count_failures(standings);
    choose_contenders(standings);
    score_columns(standings);
    for (size_t i = 0; i < standings->columns.count; i++) {
        struct standings_column *facts = &standings->facts[i];
        facts->leader = find_leader(standings, i);
        facts->has_winners = facts->leader != NO_POLICY && has_winners(standings, i);
    }
    find_dominators(standings);
    return standings;
}

void standings_destroy(struct standings *standings)
{
    if (standings) {
        free(standings->rows);
        free(standings->scores);
        free(standings);
    }
}
