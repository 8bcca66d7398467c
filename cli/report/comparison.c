/* The table that compares policies. */
#include "base/arith.h"
#include "cli/report/failures.h"
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define BOLD_GREEN "\033[1;32m"
#define PLAIN "\033[m"

enum best { BEST_NONE, BEST_LOWEST, BEST_HIGHEST };

struct column {
    const char *metric;
    const char *heading;
    enum best best;
    bool only_if_nonzero;
};

static const struct column columns[] = {
    {"placements", "placed", BEST_NONE, false},
    {"failed_placements", "failed", BEST_LOWEST, false},
    {"failed_by_fragmentation", "fragmented", BEST_NONE, true},
    {"failed_remaps", "stuck", BEST_LOWEST, true},
    {"refused_calls", "refused", BEST_LOWEST, true},
    {"fixed_collisions", "collisions", BEST_LOWEST, true},
    {"relocated", "relocated", BEST_LOWEST, true},
    {"peak_mappings", "mappings", BEST_LOWEST, false},
    {"peak_span_bytes", "span", BEST_LOWEST, false},
    {"fragmentation", "fragmentation", BEST_LOWEST, false},
    {"min_largest_hole_bytes", "largest hole", BEST_HIGHEST, false},
    {"peak_page_table_bound_bytes", "page tables", BEST_LOWEST, false},
    {"peak_page_table_bytes", "tables held", BEST_LOWEST, true},
    {"peak_resident_bytes", "resident", BEST_LOWEST, true},
    {"copied_pages", "copied", BEST_LOWEST, true},
    {"swapped_pages", "swapped", BEST_LOWEST, true},
    {"tlb_misses", "TLB misses", BEST_LOWEST, true},
    {"further_blocks", "more fit", BEST_HIGHEST, true},
    {"entropy_bits", "entropy", BEST_HIGHEST, true},
    {"ns_per_placement", "time", BEST_LOWEST, true},
};

/* How one column of one input's table looks. */
struct column_plan {
    bool shown;
    bool has_estimates;
    int width;
    struct text best; /* cells that read like this are marked. Empty if all or none would be */
};

/* One input's table. Each row is a policy. */
struct table {
    struct table_output output;
    const vmsim_results_t *results;
    size_t input;
    double fewest_failures; /* the least failures_of among its rows */
    int name_width;
    struct column_plan plans[COUNT_OF(columns)];
};

/* Returns the number of seeds that give the figure. */
static size_t mean_of(const struct table *table, size_t policy, const char *metric, double *mean)
{
    return vmsim_results_mean(table->results, table->input, policy, metric, mean, NULL);
}

static const vmsim_run_t *run_of(const struct table *table, size_t policy, size_t seed)
{
    return vmsim_results_run(table->results, table->input, policy, seed);
}

static double share_of_seeds_failing(const struct table *table, size_t policy, const char *metric)
{
    double finished = 0;
    double failing = 0;
    for (size_t seed = 0; seed < vmsim_results_seeds(table->results); seed++) {
        finished += vmsim_run_finished(run_of(table, policy, seed));
        failing += whole_or_zero(run_of(table, policy, seed), metric) > 0;
    }
    return finished > 0 ? failing / finished : 0;
}

/* One of these is enough to stop a program, so the share of seeds says more than the mean. */
static bool is_failure(const char *metric)
{
    return strcmp(metric, "failed_placements") == 0 || strcmp(metric, "refused_calls") == 0 ||
           strcmp(metric, "fixed_collisions") == 0;
}

static struct text cell_of(const struct table *table, size_t policy, const char *metric)
{
    const vmsim_unit_t unit = vmsim_metric_find(metric)->unit;
    double mean;
    double margin;
    const size_t seeds =
        vmsim_results_mean(table->results, table->input, policy, metric, &mean, &margin);
    struct text cell = seeds > 0 ? format_human(unit, mean) : (struct text){"-"};
    if (margin > 0) {
        snprintf(cell.of + strlen(cell.of), sizeof cell.of - strlen(cell.of), " +-%.24s",
                 format_human(unit, margin).of);
    }
    if (is_failure(metric) && vmsim_results_seeds(table->results) > 1) {
        snprintf(cell.of + strlen(cell.of), sizeof cell.of - strlen(cell.of), " (%.8s)",
                 format_human(VMSIM_UNIT_RATIO, share_of_seeds_failing(table, policy, metric)).of);
    }
    return mark_estimate(cell, mean_is_estimate(table->results, table->input, policy, metric));
}

/* The mean of the calls that got no memory, or INFINITY if no seed has finished. */
static double failures_of(const struct table *table, size_t policy)
{
    double failed;
    double refused;
    mean_of(table, policy, "refused_calls", &refused);
    return mean_of(table, policy, "failed_placements", &failed) > 0 ? failed + refused : INFINITY;
}

/*
 * A policy that left memory unmapped looks cheap, so only those that failed least can be the best.
 */
static bool may_win(const struct table *table, size_t policy)
{
    return failures_of(table, policy) <= table->fewest_failures;
}

static struct column_plan plan_column(const struct table *table, const struct column *column)
{
    struct column_plan plan = {.shown = !column->only_if_nonzero,
                               .width = width_of(column->heading)};
    const struct text first = cell_of(table, 0, column->metric);
    bool all_alike = true;
    double best = 0;
    for (size_t policy = 0; policy < vmsim_results_policies(table->results); policy++) {
        const struct text cell = cell_of(table, policy, column->metric);
        double mean;
        const bool known = mean_of(table, policy, column->metric, &mean) > 0;
        if (known && may_win(table, policy) &&
            (plan.best.of[0] == '\0' ||
             (column->best == BEST_LOWEST ? mean < best : mean > best))) {
            best = mean;
            plan.best = cell;
        }
        plan.shown |= mean != 0 || (known && column->best == BEST_HIGHEST);
        plan.has_estimates |= cell.of[0] == ESTIMATE_MARK[0];
        plan.width = wider(plan.width, cell.of);
        all_alike &= strcmp(cell.of, first.of) == 0;
    }
    if (all_alike || column->best == BEST_NONE) {
        plan.best.of[0] = '\0';
    }
    return plan;
}

static void plan_table(struct table *table)
{
    table->fewest_failures = INFINITY;
    table->name_width = width_of("policy");
    for (size_t policy = 0; policy < vmsim_results_policies(table->results); policy++) {
        table->fewest_failures = fmin(table->fewest_failures, failures_of(table, policy));
        table->name_width = wider(table->name_width, vmsim_run_policy(run_of(table, policy, 0)));
    }
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        table->plans[i] = plan_column(table, &columns[i]);
    }
}

/* Null if no run of the table's input has finished. */
static const vmsim_run_t *first_finished(const struct table *table)
{
    const size_t seeds = vmsim_results_seeds(table->results);
    for (size_t i = 0; i < vmsim_results_policies(table->results) * seeds; i++) {
        if (vmsim_run_finished(run_of(table, i / seeds, i % seeds))) {
            return run_of(table, i / seeds, i % seeds);
        }
    }
    return NULL;
}

static void print_title(const struct table *table)
{
    FILE *out = table->output.stream;
    const vmsim_run_t *run = first_finished(table);
    double peak = 0;
    for (size_t policy = 0; policy < vmsim_results_policies(table->results); policy++) {
        double mean;
        mean_of(table, policy, "peak_mapped_bytes", &mean);
        peak = fmax(peak, mean);
    }
    fprintf(out, "%s: %s events", input_label(vmsim_run_input(run)),
            format_human(VMSIM_UNIT_COUNT, (double)whole_or_zero(run, "events")).of);
    if (whole_or_zero(run, "address_spaces") > 1) {
        fprintf(out, " in %" PRIu64 " address spaces", whole_or_zero(run, "address_spaces"));
    }
    fprintf(out, ", %s mapped at the peak", format_human(VMSIM_UNIT_BYTES, peak).of);
    if (whole_or_zero(run, "damaged_lines") > 0) {
        fprintf(out, ", %" PRIu64 " damaged line(s) skipped", whole_or_zero(run, "damaged_lines"));
    }
    if (vmsim_results_seeds(table->results) > 1) {
        fprintf(
            out,
            "\nMeans of %zu seeds +- their 95%% interval; in brackets, the seeds with a failure",
            vmsim_results_seeds(table->results));
    }
    fputc('\n', out);
}

static void print_headings(const struct table *table)
{
    FILE *out = table->output.stream;
    fprintf(out, "%-*s", table->name_width, "policy");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        if (table->plans[i].shown) {
            fprintf(out, "   %*s", table->plans[i].width, columns[i].heading);
        }
    }
    fputc('\n', out);
}

/* The star of a best cell is printed in the gap before the next cell, so digits stay in line. */
static void print_row(const struct table *table, size_t policy)
{
    FILE *out = table->output.stream;
    fprintf(out, "%-*s", table->name_width, vmsim_run_policy(run_of(table, policy, 0)));
    bool marked = false;
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const struct column_plan *plan = &table->plans[i];
        if (plan->shown) {
            const struct text cell = cell_of(table, policy, columns[i].metric);
            fputs(marked ? "*  " : "   ", out);
            marked = may_win(table, policy) && strcmp(cell.of, plan->best.of) == 0;
            const bool coloured = marked && table->output.colour;
            fprintf(out, "%s%*s%s", coloured ? BOLD_GREEN : "", plan->width, cell.of,
                    coloured ? PLAIN : "");
        }
    }
    fputs(marked ? "*" : "", out);
    double foresight = 0;
    mean_of(table, policy, "foresight", &foresight);
    fputs(foresight > 0 ? "  " FORESIGHT_MARK : "", out);
    const size_t finished = mean_of(table, policy, "placements", NULL);
    if (finished > 0 && finished < vmsim_results_seeds(table->results)) {
        fprintf(out, "  (%zu of %zu seeds)", finished, vmsim_results_seeds(table->results));
    }
    fputc('\n', out);
}

static void print_legend(FILE *out, const bool *used)
{
    enum { LINE_WIDTH = 100 };
    int line = fprintf(out, "* marks the best.");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const char *meaning = vmsim_metric_find(columns[i].metric)->meaning;
        const int length = width_of(columns[i].heading) + width_of(meaning) + width_of(" : .");
        if (used[i]) {
            const bool wraps = line + length > LINE_WIDTH;
            fprintf(out, "%c%s: %s.", wraps ? '\n' : ' ', columns[i].heading, meaning);
            line = wraps ? length - 1 : line + length;
        }
    }
    fputc('\n', out);
}

void table_comparison(struct table_output output, const vmsim_results_t *results)
{
    bool used[COUNT_OF(columns)] = {false};
    bool any = false;
    bool any_estimates = false;
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        struct table table = {.output = output, .results = results, .input = input};
        if (!first_finished(&table)) {
            continue;
        }
        plan_table(&table);
        print_title(&table);
        print_headings(&table);
        for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
            print_row(&table, policy);
        }
        table_recorded_failures(output.stream, results, input);
        fputc('\n', output.stream);
        for (size_t i = 0; i < COUNT_OF(columns); i++) {
            used[i] |= table.plans[i].shown;
            any_estimates |= table.plans[i].has_estimates;
        }
        any = true;
    }
    if (any) {
        print_legend(output.stream, used);
        fputs(any_estimates ? ESTIMATE_LEGEND "\n" : "", output.stream);
    }
}
