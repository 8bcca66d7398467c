#include "cli/report/conclusions.h"

#include <stdlib.h>

/* A list of failing policies is cut short after this many, since the table has them all. */
enum { MOST_NAMED = 4 };

/* A second random policy is worth naming if it keeps this share of the most bits. */
#define USEFUL_SHARE_OF_BITS 0.25

/* What goes before an item, in a list of the form "a, b and c". */
static const char *separator(size_t index, size_t count)
{
    if (index == 0) {
        return "";
    }
    return index + 1 == count ? " and " : ", ";
}

typedef bool policy_test(const struct standings *standings, size_t policy);

static size_t count_policies(const struct standings *standings, policy_test *passes)
{
    size_t count = 0;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        count += passes(standings, policy);
    }
    return count;
}

static void list_policies(FILE *out, const struct standings *standings, policy_test *passes,
                          size_t most)
{
    const size_t count = count_policies(standings, passes);
    const size_t named = count > most ? most - 1 : count;
    for (size_t policy = 0, index = 0; index < named; policy++) {
        if (passes(standings, policy)) {
            fprintf(out, "%s%s", separator(index++, count), standings_policy(standings, policy));
        }
    }
    if (named < count) {
        fprintf(out, " and %zu more", count - named);
    }
}

static bool has_finished(const struct standings *standings, size_t policy)
{
    return standings->rows[policy].failures.known;
}

static bool fails(const struct standings *standings, size_t policy)
{
    return has_finished(standings, policy) && standings->rows[policy].failures.mean > 0;
}

static bool never_fails(const struct standings *standings, size_t policy)
{
    return has_finished(standings, policy) && !fails(standings, policy);
}

static bool contends(const struct standings *standings, size_t policy)
{
    return standings->rows[policy].contends;
}

/* Returns whether it wrote anything. */
static bool write_failures(FILE *out, const struct standings *standings)
{
    const size_t failing = count_policies(standings, fails);
    if (failing == 0) {
        return false;
    }
    if (count_policies(standings, never_fails) > 0) {
        fputs("Requests fail under ", out);
        list_policies(out, standings, fails, MOST_NAMED);
        fputs(", and never under ", out);
        list_policies(out, standings, never_fails, MOST_NAMED);
    } else if (count_policies(standings, contends) < failing) {
        fputs("Requests fail under every policy, and least often under ", out);
        list_policies(out, standings, contends, MOST_NAMED);
    } else {
        fputs("Requests fail under every policy, about equally often", out);
    }
    fputc('.', out);
    return true;
}

/* How many times as much `policy` has as `other`, if that is a cost and beyond the noise; or 0. */
static double excess(const struct standings *standings, size_t column, size_t policy, size_t other)
{
    const struct column *cost = &standings->columns.of[column];
    const struct score *more = standings_score(standings, policy, column);
    const struct score *less = standings_score(standings, other, column);
    const bool is_cost = cost->kind == COLUMN_AMOUNT && cost->better == BETTER_LOWER;
    return is_cost && less->mean > 0 && score_beats(cost, less, more) ? more->mean / less->mean : 0;
}

static void write_excess(FILE *out, const struct standings *standings, size_t column, size_t policy,
                         size_t other)
{
    const double times = excess(standings, column, policy, other);
    const int decimals = times < 10 ? 2 : 0;
    fprintf(out, "%s%.*f times the %s",
            standings_score(standings, policy, column)->estimate ? "about " : "", decimals, times,
            standings->columns.of[column].heading);
}

static bool is_worse(const struct standings *standings, size_t column, size_t policy, size_t other)
{
    return score_beats(&standings->columns.of[column], standings_score(standings, other, column),
                       standings_score(standings, policy, column));
}

/* Whether some column is ranked. With `costs_only`, those of bits do not count. */
static bool has_ranked_column(const struct standings *standings, bool costs_only)
{
    bool found = false;
    for (size_t i = 0; i < standings->columns.count; i++) {
        const struct column *column = &standings->columns.of[i];
        found |= column->better != BETTER_NEITHER &&
                 !(costs_only && vmsim_metric_find(column->metric)->unit == VMSIM_UNIT_BITS);
    }
    return found;
}

static void write_cost(FILE *out, const struct standings *standings, size_t column, size_t policy,
                       size_t other)
{
    if (excess(standings, column, policy, other) > 0) {
        write_excess(out, standings, column, policy, other);
    } else {
        fprintf(out, "a worse figure for %s", standings->columns.of[column].heading);
    }
}

static void write_costs(FILE *out, const struct standings *standings, size_t policy, size_t other)
{
    if (!has_ranked_column(standings, true)) {
        fputs("at a cost that these columns do not rank", out);
        return;
    }
    size_t count = 0;
    for (size_t column = 0; column < standings->columns.count; column++) {
        count += is_worse(standings, column, policy, other);
    }
    fputs(count > 0 ? "for " : "at no cost that stands out from the noise", out);
    for (size_t column = 0, index = 0; index < count; column++) {
        if (is_worse(standings, column, policy, other)) {
            fputs(separator(index++, count), out);
            write_cost(out, standings, column, policy, other);
        }
    }
}

/* The unbeaten policy with the lowest score among those with at least so many bits, or NO_POLICY.
 */
static size_t lowest_with_bits(const struct standings *standings, size_t column, size_t bits,
                               double least_bits)
{
    size_t lowest = NO_POLICY;
    for (size_t policy = 0; policy < standings->policies; policy++) {
        const struct score *score = standings_score(standings, policy, column);
        if (standings_is_unbeaten(standings, policy) && score->known &&
            standings_score(standings, policy, bits)->mean >= least_bits &&
            (lowest == NO_POLICY ||
             score->mean < standings_score(standings, lowest, column)->mean)) {
            lowest = policy;
        }
    }
    return lowest;
}

/* Names a policy that gets a good part of the leader's bits for clearly fewer page tables. */
static void write_bargain(FILE *out, const struct standings *standings, size_t bits, size_t plain)
{
    const size_t tables = columns_find(&standings->columns, page_tables_column);
    if (tables == standings->columns.count) {
        return;
    }
    const size_t leader = standings->facts[bits].leader;
    const double fewest = standings_score(standings, plain, bits)->mean;
    const double most = standings_score(standings, leader, bits)->mean;
    const size_t bargain =
        lowest_with_bits(standings, tables, bits, fewest + USEFUL_SHARE_OF_BITS * (most - fewest));
    if (bargain != NO_POLICY && excess(standings, tables, leader, bargain) > 0) {
        fprintf(out, "; %s gives %s ", standings_policy(standings, bargain),
                score_brief(bits_column, standings_score(standings, bargain, bits)).of);
        write_costs(out, standings, bargain, plain);
    }
}

/* Returns false if no contender has a whole bit more than another. */
static bool write_price_of_bits(FILE *out, const struct standings *standings)
{
    const size_t bits = columns_find(&standings->columns, bits_column);
    if (bits == standings->columns.count || standings->facts[bits].leader == NO_POLICY) {
        return false;
    }
    const size_t leader = standings->facts[bits].leader;
    const struct score *most = standings_score(standings, leader, bits);
    const struct score *usual = standings_score(standings, standings->baseline, bits);
    const bool from_baseline =
        contends(standings, standings->baseline) && usual->known && usual->mean + 1 <= most->mean;
    const size_t plain =
        from_baseline ? standings->baseline : lowest_with_bits(standings, bits, bits, 0);
    if (plain == NO_POLICY || standings_score(standings, plain, bits)->mean + 1 > most->mean) {
        return false;
    }
    fprintf(out, "The trade-off is randomness against cost: where %s gives each address %s bits, ",
            standings_policy(standings, plain),
            score_brief(bits_column, standings_score(standings, plain, bits)).of);
    fprintf(out, "%s gives %s ", standings_policy(standings, leader),
            score_brief(bits_column, most).of);
    write_costs(out, standings, leader, plain);
    write_bargain(out, standings, bits, plain);
    fputc('.', out);
    return true;
}

/* Returns false if no cost differs by more than the noise. */
static bool write_widest_gap(FILE *out, const struct standings *standings)
{
    double widest = 0;
    size_t column = 0;
    size_t dearest = 0;
    for (size_t i = 0; i < standings->columns.count; i++) {
        const size_t leader = standings->facts[i].leader;
        for (size_t policy = 0; leader != NO_POLICY && policy < standings->policies; policy++) {
            if (contends(standings, policy) && excess(standings, i, policy, leader) > widest) {
                widest = excess(standings, i, policy, leader);
                column = i;
                dearest = policy;
            }
        }
    }
    if (widest > 0) {
        const size_t leader = standings->facts[column].leader;
        fprintf(out, "The widest gap in cost is that %s needs ",
                standings_policy(standings, dearest));
        write_excess(out, standings, column, dearest, leader);
        fprintf(out, " of %s.", standings_policy(standings, leader));
    }
    return widest > 0;
}

/* For a lead that no ratio of costs describes, as in collisions. Returns false if there is none. */
static bool write_other_lead(FILE *out, const struct standings *standings)
{
    for (size_t i = 0; i < standings->columns.count; i++) {
        const size_t leader = standings->facts[i].leader;
        for (size_t policy = 0; leader != NO_POLICY && policy < standings->policies; policy++) {
            if (contends(standings, policy) && is_worse(standings, i, policy, leader)) {
                fprintf(out, "In the column %s, %s does better than %s.",
                        standings->columns.of[i].heading, standings_policy(standings, leader),
                        standings_policy(standings, policy));
                return true;
            }
        }
    }
    return false;
}

void write_trade_off(FILE *out, const struct standings *standings)
{
    if (count_policies(standings, has_finished) < 2) {
        return;
    }
    const bool any_fail = write_failures(out, standings);
    if (count_policies(standings, contends) < 2) {
        return;
    }
    fputs(any_fail ? " " : "", out);
    if (!has_ranked_column(standings, false)) {
        fputs("None of these columns is ranked.", out);
    } else if (!write_price_of_bits(out, standings) && !write_widest_gap(out, standings) &&
               !write_other_lead(out, standings)) {
        fprintf(out, "No ranked column differs by more than the noise%s.",
                any_fail ? " among those that fail least" : "");
    }
}

void write_unbeaten(FILE *out, const struct standings *standings)
{
    const size_t finished = count_policies(standings, has_finished);
    const size_t unbeaten = count_policies(standings, standings_is_unbeaten);
    if (finished < 2 || !has_ranked_column(standings, false)) {
        return;
    }
    if (unbeaten == finished) {
        fputs("No policy beats another on every column.", out);
    } else {
        fprintf(out,
                "No other policy beats %s on every column: ", unbeaten == 1 ? "this" : "these");
        list_policies(out, standings, standings_is_unbeaten, SIZE_MAX);
        fputc('.', out);
    }
}

void write_summary_title(FILE *out, const struct standings *standings)
{
    const size_t inputs = vmsim_results_inputs(standings->results);
    const size_t seeds = vmsim_results_seeds(standings->results);
    fputs("Summary of ", out);
    if (standings->inputs < inputs) {
        fprintf(out, "%zu of ", standings->inputs);
    }
    fprintf(out, "%zu input%s and %zu seed%s, relative to %s", inputs, inputs == 1 ? "" : "s",
            seeds, seeds == 1 ? "" : "s", standings_policy(standings, standings->baseline));
    fputs(inputs > 1 ? " (geometric means; failures are totals)" : "", out);
    for (size_t i = 0; i < standings->columns.count; i++) {
        if (standings->facts[i].inputs < standings->inputs) {
            fprintf(out, "; %s covers %zu", standings->columns.of[i].heading,
                    standings->facts[i].inputs);
        }
    }
}

char *paragraph_text(paragraph_fn *write, const struct standings *standings)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out) {
        return NULL;
    }
    write(out, standings);
    if (fclose(out) != 0) {
        free(text);
        return NULL;
    }
    return text;
}
