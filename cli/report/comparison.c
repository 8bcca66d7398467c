/* The tables that compare policies: one for each input, and a summary of them all. */
#include "base/arith.h"
#include "cli/report/conclusions.h"
#include "cli/report/failures.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BOLD_GREEN "\033[1;32m"
#define PLAIN "\033[m"

/* The name of the row that gives the baseline's own figures. */
#define BASELINE_ROW "1.00x is"

enum { LINE_WIDTH = 100 };

struct table {
    struct table_output output;
    const struct standings *standings;
    int name_width;
    int widths[MAX_COLUMNS];
};

/* What the tables have used, and so what the legend must explain. */
struct legend {
    struct column_list columns;
    bool has_estimates;
    bool has_lower_bounds;
    bool has_randomness;
    bool lacks_space;
};

static struct text cell_of(const struct standings *standings, size_t policy, size_t column)
{
    return score_text(&standings->columns.of[column], standings_score(standings, policy, column));
}

static struct table lay_out(struct table_output output, const struct standings *standings)
{
    struct table table = {output, standings, width_of(BASELINE_ROW), {0}};
    for (size_t i = 0; i < standings->columns.count; i++) {
        table.widths[i] = wider(width_of(standings->columns.of[i].heading),
                                standings_baseline_text(standings, i).of);
    }
    for (size_t policy = 0; policy < standings->policies; policy++) {
        table.name_width = wider(table.name_width, standings_policy(standings, policy));
        for (size_t i = 0; i < standings->columns.count; i++) {
            table.widths[i] = wider(table.widths[i], cell_of(standings, policy, i).of);
        }
    }
    return table;
}

static void print_headings(const struct table *table)
{
    const struct standings *standings = table->standings;
    FILE *out = table->output.stream;
    fprintf(out, "%-*s", table->name_width, "policy");
    for (size_t i = 0; i < standings->columns.count; i++) {
        fprintf(out, "   %*s", table->widths[i], standings->columns.of[i].heading);
    }
    fputs(standings->input == ALL_INPUTS ? "   beaten by\n" : "\n", out);
}

static void print_row_notes(FILE *out, const struct standings *standings, size_t policy)
{
    const vmsim_results_t *results = standings->results;
    const size_t input = standings->input == ALL_INPUTS ? 0 : standings->input;
    double foresight;
    vmsim_results_mean(results, input, policy, "foresight", &foresight, NULL);
    fputs(foresight > 0 ? "  " FORESIGHT_MARK : "", out);
    const size_t finished = vmsim_results_mean(results, input, policy, "placements", NULL, NULL);
    if (input == standings->input && finished > 0 && finished < vmsim_results_seeds(results)) {
        fprintf(out, "  (%zu of %zu seeds)", finished, vmsim_results_seeds(results));
    }
}

/* The star of a best cell is printed in the gap before the next cell, so digits stay in line. */
static void print_row(const struct table *table, size_t policy)
{
    const struct standings *standings = table->standings;
    FILE *out = table->output.stream;
    fprintf(out, "%-*s", table->name_width, standings_policy(standings, policy));
    bool marked = false;
    for (size_t i = 0; i < standings->columns.count; i++) {
        fputs(marked ? "*  " : "   ", out);
        marked = standings_is_best(standings, policy, i);
        const bool coloured = marked && table->output.colour;
        fprintf(out, "%s%*s%s", coloured ? BOLD_GREEN : "", table->widths[i],
                cell_of(standings, policy, i).of, coloured ? PLAIN : "");
    }
    fputs(marked ? "*" : "", out);
    if (standings->input == ALL_INPUTS && !standings_is_unbeaten(standings, policy)) {
        fprintf(out, "%s%s", marked ? "  " : "   ", standings_beaten_by(standings, policy));
    }
    print_row_notes(out, standings, policy);
    fputc('\n', out);
}

static void print_baseline_row(const struct table *table)
{
    size_t count = table->standings->columns.count;
    while (count > 0 && !table->standings->facts[count - 1].is_relative) {
        count--;
    }
    if (count == 0) {
        return;
    }
    FILE *out = table->output.stream;
    fprintf(out, "%-*s", table->name_width, BASELINE_ROW);
    for (size_t i = 0; i < count; i++) {
        fprintf(out, "   %*s", table->widths[i], standings_baseline_text(table->standings, i).of);
    }
    fputc('\n', out);
}

static void print_table(struct table_output output, const struct standings *standings)
{
    const struct table table = lay_out(output, standings);
    print_headings(&table);
    for (size_t policy = 0; policy < standings->policies; policy++) {
        print_row(&table, policy);
    }
    print_baseline_row(&table);
    fputs(standings_fall_back(standings) ? FALLBACK_NOTE "\n" : "", output.stream);
}

/* Null if no run of the input has finished. */
static const vmsim_run_t *first_finished(const vmsim_results_t *results, size_t input)
{
    const size_t seeds = vmsim_results_seeds(results);
    for (size_t i = 0; i < vmsim_results_policies(results) * seeds; i++) {
        const vmsim_run_t *run = vmsim_results_run(results, input, i / seeds, i % seeds);
        if (vmsim_run_finished(run)) {
            return run;
        }
    }
    return NULL;
}

/* Runs that are all equal have no spread, which is not the same as a narrow interval. */
static void print_seeds(FILE *out, const vmsim_results_t *results, size_t input)
{
    bool any_differ = false;
    for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
        any_differ |= vmsim_results_seeds_differ(results, input, policy);
    }
    if (!any_differ) {
        fprintf(out, "\nAll %zu seeds gave the same figures", vmsim_results_seeds(results));
        return;
    }
    fprintf(out,
            "\nMeans of %zu seeds +- their 95%% interval; in brackets, the seeds with a failure",
            vmsim_results_seeds(results));
}

static void print_title(FILE *out, const vmsim_results_t *results, size_t input)
{
    const vmsim_run_t *run = first_finished(results, input);
    double peak = 0;
    for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
        double mean;
        vmsim_results_mean(results, input, policy, "peak_mapped_bytes", &mean, NULL);
        peak = fmax(peak, mean);
    }
    fprintf(out, "%s: %s events", vmsim_run_label(run),
            format_human(VMSIM_UNIT_COUNT, (double)whole_or_zero(run, "events")).of);
    if (whole_or_zero(run, "address_spaces") > 1) {
        fprintf(out, " in %" PRIu64 " address spaces", whole_or_zero(run, "address_spaces"));
    }
    fprintf(out, ", %s mapped at the peak", format_human(VMSIM_UNIT_BYTES, peak).of);
    if (whole_or_zero(run, "damaged_lines") > 0) {
        fprintf(out, ", %" PRIu64 " damaged line(s) skipped", whole_or_zero(run, "damaged_lines"));
    }
    if (vmsim_results_seeds(results) > 1) {
        print_seeds(out, results, input);
    }
    fputc('\n', out);
}

static void print_wrapped(FILE *out, const char *text)
{
    size_t line = 0;
    while (*text != '\0') {
        const size_t length = strcspn(text, " ");
        if (line > 0) {
            const bool wraps = line + 1 + length > LINE_WIDTH;
            fputc(wraps ? '\n' : ' ', out);
            line = wraps ? 0 : line + 1;
        }
        fwrite(text, 1, length, out);
        line += length;
        text += length + (text[length] == ' ');
    }
    fputs(line > 0 ? "\n" : "", out);
}

static bool print_paragraph(FILE *out, paragraph_fn *write, const struct standings *standings)
{
    char *text = paragraph_text(write, standings);
    if (!text) {
        return false;
    }
    print_wrapped(out, text);
    free(text);
    return true;
}

static bool print_conclusions(FILE *out, const struct standings *standings)
{
    return print_paragraph(out, write_trade_off, standings) &&
           print_paragraph(out, write_unbeaten, standings);
}

static void add_to_legend(struct legend *legend, const struct standings *standings)
{
    const struct column_list *columns = &standings->columns;
    const size_t bits = columns_find(columns, bits_column);
    for (size_t i = 0; i < columns->count; i++) {
        columns_add(&legend->columns, &columns->of[i]);
        for (size_t policy = 0; policy < standings->policies; policy++) {
            const struct score *score = standings_score(standings, policy, i);
            legend->has_estimates |= score->estimate;
            legend->has_lower_bounds |= score->lower_bound;
            legend->has_randomness |= i == bits && score->mean >= 1;
        }
    }
    legend->lacks_space |= columns_find(columns, space_column) == columns->count;
}

static void print_meanings(FILE *out, const struct column_list *columns)
{
    int line = 0;
    for (size_t i = 0; i < columns->count; i++) {
        const struct column *column = &columns->of[i];
        const int length = width_of(column->heading) + width_of(column_meaning(column)) + 4;
        if (line > 0) {
            fputc(line + length > LINE_WIDTH ? '\n' : ' ', out);
            line = line + length > LINE_WIDTH ? 0 : line;
        }
        fprintf(out, "%s: %s.", column->heading, column_meaning(column));
        line += length;
    }
    fputc('\n', out);
}

static void print_legend(struct table_output output, const struct legend *legend, size_t seeds)
{
    FILE *out = output.stream;
    fputs("* marks the best, where they lead by more than the seeds' intervals and the model's "
          "error.\n",
          out);
    fputs(legend->has_estimates ? ESTIMATE_LEGEND "\n" : "", out);
    fputs(legend->has_lower_bounds ? ">= marks a lower bound: too few seeds to see more.\n" : "",
          out);
    if (!output.comparison.only_summary) {
        print_meanings(out, &legend->columns);
    }
    if (seeds == 1 && legend->has_randomness) {
        fputs("One seed gives no interval; --seeds 10 shows how far the random policies vary.\n",
              out);
    }
    if (legend->lacks_space && !output.comparison.columns) {
        fputs("Where space is left out, --space measures it. That takes many more replays.\n", out);
    }
}

static bool print_input(struct table_output output, const struct standings *standings,
                        bool concludes)
{
    const vmsim_results_t *results = standings->results;
    FILE *out = output.stream;
    print_title(out, results, standings->input);
    print_table(output, standings);
    table_recorded_failures(out, results, standings->input);
    fputc('\n', out);
    return !concludes || print_conclusions(out, standings);
}

static bool print_summary(struct table_output output, const vmsim_results_t *results,
                          struct legend *legend)
{
    struct standings *standings = standings_create(results, ALL_INPUTS, &output.comparison);
    bool ok = standings && print_paragraph(output.stream, write_summary_title, standings);
    if (ok) {
        print_table(output, standings);
        add_to_legend(legend, standings);
        ok = print_conclusions(output.stream, standings);
    }
    standings_destroy(standings);
    return ok;
}

static bool wants_summary(const struct comparison_options *options, const vmsim_results_t *results)
{
    return options->only_summary || options->baseline ||
           (vmsim_results_inputs(results) > 1 && vmsim_results_policies(results) > 1);
}

/* With a summary, the legend goes above it, so that the output ends with the conclusions. */
static bool print_all(struct table_output output, const vmsim_results_t *results)
{
    const bool summarises = wants_summary(&output.comparison, results);
    struct legend legend = {.columns.count = 0};
    bool ok = true;
    for (size_t input = 0; ok && input < vmsim_results_inputs(results); input++) {
        if (!output.comparison.only_summary && first_finished(results, input)) {
            struct standings *standings = standings_create(results, input, &output.comparison);
            ok = standings && print_input(output, standings, !summarises);
            if (ok) {
                add_to_legend(&legend, standings);
            }
            standings_destroy(standings);
        }
    }
    if (ok && output.comparison.only_summary) {
        ok = print_summary(output, results, &legend);
    }
    if (ok && legend.columns.count > 0) {
        print_legend(output, &legend, vmsim_results_seeds(results));
        if (summarises && !output.comparison.only_summary) {
            fputc('\n', output.stream);
            ok = print_summary(output, results, &legend);
        }
    }
    return ok;
}

void table_comparison(struct table_output output, const vmsim_results_t *results)
{
    if (!print_all(output, results) && output.short_of_memory) {
        *output.short_of_memory = true;
    }
}
