/* An explanation and a diff, for people. Long lists are cut short, with a row for the rest. */
#include "base/arith.h"
#include "cli/report/explanations.h"

#include <inttypes.h>
#include <string.h>

enum { LISTED_ROWS = 8, AMOUNT_WIDTH = 10 };

/* Indexes of vmsim_explanation_peak. */
enum { PEAK_MAPPINGS, PEAK_TABLE_BOUND, PEAK_TABLES_HELD };

/* The runs whose accounts stand side by side: one, or the two of a diff. */
struct accounts_table {
    FILE *out;
    struct account_list list;
    vmsim_unit_t unit;
    int width; /* of a column of amounts */
};

static struct text as_count(uint64_t count)
{
    return format_human(VMSIM_UNIT_COUNT, (double)count);
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static struct text format_range(vmsim_range_t range)
{
    struct text text;
    snprintf(text.of, sizeof text.of, "0x%" PRIx64 "-0x%" PRIx64, range.start, range.end);
    return text;
}

static struct text format_difference(vmsim_unit_t unit, const uint64_t amounts[2])
{
    const uint64_t distance = max_u64(amounts[0], amounts[1]) - min_u64(amounts[0], amounts[1]);
    struct text text = {"0"};
    if (distance != 0) {
        snprintf(text.of, sizeof text.of, "%c%.32s", amounts[1] > amounts[0] ? '+' : '-',
                 format_human(unit, (double)distance).of);
    }
    return text;
}

static void print_call(FILE *out, const vmsim_origin_t *origin)
{
    fputs(origin->call, out);
    if (origin->size != 0) {
        fprintf(out, " of %s", format_length(origin->size).of);
    }
    fprintf(out, "%s%s", origin->has_prot ? " " : "", format_prot(origin).of);
    if (strcmp(origin->name, "[unknown]") != 0) {
        fprintf(out, " %s", origin->name);
    }
}

static void print_place_in_input(FILE *out, const vmsim_origin_t *origin)
{
    fprintf(out, "line %" PRIu64, origin->line);
    if (origin->event != 0) {
        fprintf(out, ", event %" PRIu64, origin->event);
    }
}

static void print_call_in_input(FILE *out, const vmsim_origin_t *origin)
{
    print_place_in_input(out, origin);
    fputs(": ", out);
    print_call(out, origin);
    fputc('\n', out);
}

static void print_request(FILE *out, const vmsim_attempt_t *attempt)
{
    fprintf(out, "  request  %s, aligned to %s, within %s\n", format_length(attempt->size).of,
            format_size(attempt->align).of, format_range(attempt->limits).of);
    if (attempt->region) {
        fputs("  region   ", out);
        print_call_in_input(out, attempt->region);
    }
    if (attempt->plan_region) {
        fprintf(out, "  plan     sends it to the region %s\n", attempt->plan_region);
    }
    if (attempt->guard_bytes != 0) {
        fprintf(out, "  guards   %s on each side\n", format_size(attempt->guard_bytes).of);
    }
    if (attempt->hint != 0) {
        fprintf(out, "  hint     0x%" PRIx64 "\n", attempt->hint);
    }
    fprintf(out, "  free     %s in %s gap%s\n", format_size(attempt->free_bytes).of,
            as_count(attempt->gap_count).of, plural(attempt->gap_count));
    fputs(attempt->gap_count > 0 ? "\nThe largest gaps:\n" : "", out);
    for (size_t i = 0; i < VMSIM_LARGEST_GAPS && i < attempt->gap_count; i++) {
        fprintf(out, "  %9s  %s\n", format_size(range_size(attempt->gaps[i])).of,
                format_range(attempt->gaps[i]).of);
    }
}

static void introduce_blocks(FILE *out, const vmsim_attempt_t *attempt)
{
    const struct text range = format_range(attempt->range);
    const uint64_t count = attempt->blocks_in_way;
    if (attempt_succeeded(attempt)) {
        fprintf(out, "\nIt went to %s%s\n", range.of,
                vmsim_attempt_block(attempt, 0) ? ". Its neighbours:" : ".");
    } else if (range_size(attempt->range) < attempt->size) {
        fprintf(out, "\nIt would not fit within its limits even if they were empty.%s\n",
                count > 0 ? " They hold:" : "");
    } else if (count == 0) {
        fprintf(out, "\nNo block is in the way at %s.\n", range.of);
    } else {
        fprintf(out, "\nIn the way at %s%s: %s block%s, %s.\n", range.of,
                attempt->size != 0 ? ", the easiest place to clear" : "", as_count(count).of,
                plural(count), format_size(attempt->bytes_in_way).of);
    }
}

static void print_blocks(FILE *out, const vmsim_attempt_t *attempt)
{
    introduce_blocks(out, attempt);
    uint64_t listed_bytes = 0;
    const vmsim_block_t *block;
    for (size_t i = 0; i < LISTED_ROWS && (block = vmsim_attempt_block(attempt, i)); i++) {
        listed_bytes += range_size(block->range);
        fprintf(out, "  %9s  %s  line %" PRIu64 ": ", format_size(range_size(block->range)).of,
                format_range(block->range).of, block->origin->line);
        print_call(out, block->origin);
        fputc('\n', out);
    }
    if (attempt->blocks_in_way > LISTED_ROWS) {
        fprintf(out, "  %9s  in %s more\n", format_size(attempt->bytes_in_way - listed_bytes).of,
                as_count(attempt->blocks_in_way - LISTED_ROWS).of);
    }
}

static void print_attempt(FILE *out, const vmsim_attempt_t *attempt)
{
    fputs("\nAt ", out);
    print_call_in_input(out, attempt->origin);
    fprintf(out, "%s\n", vmsim_outcome_text(attempt->outcome));
    fprintf(out, "  space    number %" PRIu64 ", with %s in %s mapping%s\n", attempt->space,
            format_size(attempt->mapped_bytes).of, as_count(attempt->mappings).of,
            plural(attempt->mappings));
    if (attempt->size != 0) {
        print_request(out, attempt);
    }
    if (!range_is_empty(attempt->range)) {
        print_blocks(out, attempt);
    }
}

static const char *policy_of(const vmsim_diff_t *diff, size_t side)
{
    return vmsim_run_policy(vmsim_explanation_run(vmsim_diff_side(diff, side)));
}

static int amount_width(const vmsim_diff_t *diff)
{
    return diff ? wider(wider(AMOUNT_WIDTH, policy_of(diff, 0)), policy_of(diff, 1)) : AMOUNT_WIDTH;
}

static void print_amounts(const struct accounts_table *table, const vmsim_account_t *account)
{
    const uint64_t *amounts = account->amounts;
    fprintf(table->out, "  %*s", table->width, format_human(table->unit, (double)amounts[0]).of);
    if (table->list.diff) {
        fprintf(table->out, "  %*s  %*s", table->width,
                format_human(table->unit, (double)amounts[1]).of, AMOUNT_WIDTH,
                format_difference(table->unit, amounts).of);
    }
    fprintf(table->out, "  %7s  ", as_count(account->calls).of);
}

static void print_heading(const struct accounts_table *table)
{
    const vmsim_diff_t *diff = table->list.diff;
    if (diff) {
        fprintf(table->out, "  %*s  %*s  %*s", table->width, policy_of(diff, 0), table->width,
                policy_of(diff, 1), AMOUNT_WIDTH, "difference");
    } else {
        fprintf(table->out, "  %*s", table->width,
                table->unit == VMSIM_UNIT_BYTES ? "tables" : "mappings");
    }
    fprintf(table->out, "  %7s  %s\n", "calls",
            table->list.grouping == VMSIM_BY_NAME ? "file, or kind of memory"
                                                  : "the first of them");
}

/* In a diff, the accounts that do not differ are among the rest. */
static void print_accounts(struct accounts_table table, vmsim_grouping_t grouping)
{
    table.list.grouping = grouping;
    print_heading(&table);
    vmsim_account_t rest = {0};
    const vmsim_account_t *account;
    for (size_t i = 0; (account = account_at(table.list, i)); i++) {
        if (i >= LISTED_ROWS || account->amounts[0] == account->amounts[1]) {
            rest.calls += account->calls;
            rest.amounts[0] += account->amounts[0];
            rest.amounts[1] += account->amounts[1];
            continue;
        }
        print_amounts(&table, account);
        if (grouping == VMSIM_BY_NAME) {
            fputs(account->origin->name, table.out);
        } else {
            fprintf(table.out, "line %" PRIu64 ": ", account->origin->line);
            print_call(table.out, account->origin);
        }
        fputc('\n', table.out);
    }
    if (rest.calls > 0) {
        print_amounts(&table, &rest);
        fputs("the rest\n", table.out);
    }
}

static void print_both_groupings(FILE *out, struct account_list list, const vmsim_peak_t *peak)
{
    const struct accounts_table table = {out, list, vmsim_metric_find(peak->metric)->unit,
                                         amount_width(list.diff)};
    print_accounts(table, VMSIM_BY_LIKE_CALLS);
    list.grouping = VMSIM_BY_NAME;
    if (account_at(list, 1)) {
        fputc('\n', out);
        print_accounts(table, VMSIM_BY_NAME);
    }
}

static const char *const peak_titles[] = {[PEAK_MAPPINGS] = "Mappings",
                                          [PEAK_TABLE_BOUND] = "Page tables, if all were touched",
                                          [PEAK_TABLES_HELD] = "Page tables held"};

/* People are shown the page tables that were really held, if the input has touches. */
static size_t table_peak(const vmsim_explanation_t *explanation)
{
    return vmsim_explanation_peak(explanation, PEAK_TABLES_HELD) ? PEAK_TABLES_HELD
                                                                 : PEAK_TABLE_BOUND;
}

static void print_peak_moment(FILE *out, const vmsim_explanation_t *explanation, size_t index)
{
    const vmsim_peak_t *peak = vmsim_explanation_peak(explanation, index);
    const vmsim_run_t *run = vmsim_explanation_run(explanation);
    fprintf(out, "%s at ", format_figure(run, peak->metric).of);
    print_place_in_input(out, peak->origin);
    if (whole_or_zero(run, "address_spaces") > 1) {
        fprintf(out, ", in space %" PRIu64, peak->space);
    }
}

static void print_peak(FILE *out, const vmsim_explanation_t *explanation, size_t index)
{
    const vmsim_peak_t *peak = vmsim_explanation_peak(explanation, index);
    if (peak && peak->amount > 0) {
        fprintf(out, "\n%s: a peak of ", peak_titles[index]);
        print_peak_moment(out, explanation, index);
        fputs(".\n", out);
        print_both_groupings(out, (struct account_list){.explanation = explanation, .peak = index},
                             peak);
    }
}

static void print_estimate_legend(FILE *out, const vmsim_run_t *run)
{
    if (vmsim_run_is_estimate(run, "peak_mappings")) {
        fputs("\n" ESTIMATE_LEGEND "\n", out);
    }
}

static const struct {
    const char *metric;
    const char *label;
} failure_counts[] = {{"failed_placements", "failed placements"},
                      {"fixed_collisions", "collisions"},
                      {"failed_remaps", "stuck remaps"},
                      {"refused_calls", "refused calls"},
                      {"recorded_failures", "calls refused in the recording"}};

static const char *foresight_of(const vmsim_run_t *run)
{
    return whole_or_zero(run, "foresight") ? " " FORESIGHT_MARK : "";
}

static void print_headline(FILE *out, const vmsim_run_t *run)
{
    fprintf(out, "%s under %s%s, seed %" PRIu64 ": %s of %s placements failed",
            vmsim_run_label(run), vmsim_run_policy(run), foresight_of(run), vmsim_run_seed(run),
            format_figure(run, "failed_placements").of, format_figure(run, "placements").of);
    for (size_t i = 1; i < COUNT_OF(failure_counts); i++) {
        if (whole_or_zero(run, failure_counts[i].metric) > 0) {
            fprintf(out, "; %s: %s", failure_counts[i].label,
                    format_figure(run, failure_counts[i].metric).of);
        }
    }
    fputs(".\n", out);
}

void table_explanation(FILE *out, const vmsim_explanation_t *explanation,
                       struct explanation_view view)
{
    const vmsim_run_t *run = vmsim_explanation_run(explanation);
    print_headline(out, run);
    for (size_t i = 0; vmsim_explanation_attempt(explanation, i); i++) {
        print_attempt(out, vmsim_explanation_attempt(explanation, i));
    }
    if (view.peaks || (!view.chosen_event && whole_or_zero(run, "failed_placements") == 0)) {
        print_peak(out, explanation, PEAK_MAPPINGS);
        print_peak(out, explanation, table_peak(explanation));
        print_estimate_legend(out, run);
    }
}

static void print_total(FILE *out, const vmsim_diff_t *diff, const char *label, const char *metric)
{
    const vmsim_run_t *first = vmsim_explanation_run(vmsim_diff_side(diff, 0));
    const vmsim_run_t *second = vmsim_explanation_run(vmsim_diff_side(diff, 1));
    const uint64_t amounts[2] = {whole_or_zero(first, metric), whole_or_zero(second, metric)};
    if (amounts[0] > 0 || amounts[1] > 0) {
        fprintf(out, "  %*s  %*s  %*s  %s\n", amount_width(diff), format_figure(first, metric).of,
                amount_width(diff), format_figure(second, metric).of, AMOUNT_WIDTH,
                format_difference(vmsim_metric_find(metric)->unit, amounts).of, label);
    }
}

static void print_totals(FILE *out, const vmsim_diff_t *diff, size_t tables)
{
    fprintf(out, "  %*s  %*s  %*s\n", amount_width(diff), policy_of(diff, 0), amount_width(diff),
            policy_of(diff, 1), AMOUNT_WIDTH, "difference");
    for (size_t i = 0; i < COUNT_OF(failure_counts); i++) {
        print_total(out, diff, failure_counts[i].label, failure_counts[i].metric);
    }
    print_total(out, diff, "mappings", "peak_mappings");
    print_total(out, diff, "page tables",
                tables == PEAK_TABLES_HELD ? "peak_page_table_bytes"
                                           : "peak_page_table_bound_bytes");
}

static void print_answer(FILE *out, const vmsim_attempt_t *attempt)
{
    if (!attempt_succeeded(attempt)) {
        fprintf(out, "%s\n", vmsim_outcome_text(attempt->outcome));
        return;
    }
    fputs(format_range(attempt->range).of, out);
    const vmsim_block_t *block;
    for (size_t i = 0; (block = vmsim_attempt_block(attempt, i)); i++) {
        if (block->range.end == attempt->range.start || block->range.start == attempt->range.end) {
            fprintf(out, ", just %s line %" PRIu64 "'s block",
                    block->range.end == attempt->range.start ? "above" : "below",
                    block->origin->line);
        }
    }
    fputs(attempt->outcome == VMSIM_OUTCOME_AS_ASKED ? ", as the program asked\n" : "\n", out);
}

static void print_answers(FILE *out, const vmsim_diff_t *diff, size_t side, uint64_t event)
{
    const vmsim_attempt_t *attempt;
    for (size_t i = 0; (attempt = vmsim_explanation_attempt(vmsim_diff_side(diff, side), i)); i++) {
        if (attempt->origin->event == event && attempt->outcome != VMSIM_OUTCOME_NO_BLOCK) {
            fprintf(out, "  %*s  ", amount_width(diff), policy_of(diff, side));
            print_answer(out, attempt);
        }
    }
}

static void print_parting(FILE *out, const vmsim_diff_t *diff, const vmsim_parting_t *parting)
{
    const bool is_tables = strstr(parting->subject, "page_table") != NULL;
    const bool is_mappings = strcmp(parting->subject, "mappings") == 0;
    const vmsim_unit_t unit = is_tables ? VMSIM_UNIT_BYTES : VMSIM_UNIT_COUNT;
    if (strcmp(parting->subject, "address") == 0) {
        fputs("\nThey first part at ", out);
    } else {
        fprintf(out, "\n%s first differ, %s against %s, at ",
                is_tables     ? "Page tables"
                : is_mappings ? "Mappings"
                              : "Failures",
                format_human(unit, (double)parting->amounts[0]).of,
                format_human(unit, (double)parting->amounts[1]).of);
    }
    print_call_in_input(out, parting->origin);
    print_answers(out, diff, 0, parting->origin->event);
    print_answers(out, diff, 1, parting->origin->event);
}

static void print_peak_difference(FILE *out, const vmsim_diff_t *diff, size_t index)
{
    const struct account_list list = {.diff = diff, .peak = index, .grouping = VMSIM_BY_LIKE_CALLS};
    const vmsim_account_t *largest = diff_peak(diff, 0, index) ? account_at(list, 0) : NULL;
    if (!largest || largest->amounts[0] == largest->amounts[1]) {
        return;
    }
    fprintf(out, "\n%s: peaks of ", peak_titles[index]);
    print_peak_moment(out, vmsim_diff_side(diff, 0), index);
    fputs("; and of ", out);
    print_peak_moment(out, vmsim_diff_side(diff, 1), index);
    fputs(".\n", out);
    print_both_groupings(out, list, diff_peak(diff, 0, index));
}

void table_diff(FILE *out, const vmsim_diff_t *diff)
{
    const vmsim_run_t *first = vmsim_explanation_run(vmsim_diff_side(diff, 0));
    const vmsim_run_t *second = vmsim_explanation_run(vmsim_diff_side(diff, 1));
    const size_t tables = table_peak(vmsim_diff_side(diff, 0));
    fprintf(out, "%s under %s%s and %s%s, seed %" PRIu64 "\n\n",
            input_label(vmsim_run_input(first)), vmsim_run_policy(first), foresight_of(first),
            vmsim_run_policy(second), foresight_of(second), vmsim_run_seed(first));
    print_totals(out, diff, tables);
    if (!vmsim_diff_parting(diff, 0)) {
        fputs("\nThey never part: every placement has the same address under both.\n", out);
    }
    for (size_t i = 0; vmsim_diff_parting(diff, i); i++) {
        print_parting(out, diff, vmsim_diff_parting(diff, i));
    }
    print_peak_difference(out, diff, PEAK_MAPPINGS);
    print_peak_difference(out, diff, tables);
    print_estimate_legend(out, first);
}
