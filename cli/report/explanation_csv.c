/* One table holds all the parts of an explanation. Its first column says what each row is. */
#include "base/arith.h"
#include "cli/report/explanations.h"
#include "cli/report/report.h"

#include <inttypes.h>

#define COLUMNS \
    "record,policy,subject,event,line,call,size,prot,name,count,start,end,estimate,amount"

struct sheet {
    FILE *out;
    const char *policy; /* empty in a row that is about both of a diff's */
    bool is_diff;
};

/* What is left as zeros is an empty field. */
struct row {
    const char *record;
    const char *subject;
    const vmsim_origin_t *origin;
    const char *name; /* in place of an origin */
    uint64_t count;
    vmsim_range_t range;
    bool estimate;
    size_t amount_count;
    uint64_t amounts[2];
};

static void print_unless_zero(FILE *out, uint64_t value)
{
    fprintf(out, ",%.0" PRIu64, value);
}

static void print_origin(FILE *out, const struct row *row)
{
    const vmsim_origin_t *origin = row->origin;
    if (origin) {
        print_unless_zero(out, origin->event);
        print_unless_zero(out, origin->line);
        fprintf(out, ",%s,%" PRIu64 ",", origin->call, origin->size);
        csv_field(out, format_prot(origin).of);
    }
    fputs(origin ? "," : ",,,,,,", out);
    csv_field(out, origin ? origin->name : text_or_empty(row->name));
}

static void print_row(struct sheet sheet, struct row row)
{
    FILE *out = sheet.out;
    fprintf(out, "%s,", row.record);
    csv_field(out, sheet.policy);
    fprintf(out, ",%s", text_or_empty(row.subject));
    print_origin(out, &row);
    print_unless_zero(out, row.count);
    if (range_is_empty(row.range)) {
        fputs(",,", out);
    } else {
        fprintf(out, ",0x%" PRIx64 ",0x%" PRIx64, row.range.start, row.range.end);
    }
    fprintf(out, ",%d", row.estimate);
    for (size_t i = 0; i < (sheet.is_diff ? 2u : 1u); i++) {
        fputc(',', out);
        if (i < row.amount_count) {
            fprintf(out, "%" PRIu64, row.amounts[i]);
        }
    }
    fputc('\n', out);
}

static struct row row_of_range(const char *record, const vmsim_origin_t *origin,
                               vmsim_range_t range)
{
    return (struct row){.record = record,
                        .origin = origin,
                        .range = range,
                        .amount_count = !range_is_empty(range),
                        .amounts = {range_size(range)}};
}

static void print_request(struct sheet sheet, const vmsim_attempt_t *attempt)
{
    print_row(sheet, (struct row){.record = "request",
                                  .origin = attempt->region,
                                  .range = attempt->limits,
                                  .amount_count = 1,
                                  .amounts = {attempt->size}});
    print_row(sheet,
              (struct row){.record = "align", .amount_count = 1, .amounts = {attempt->align}});
    print_row(sheet, (struct row){.record = "free",
                                  .count = attempt->gap_count,
                                  .amount_count = 1,
                                  .amounts = {attempt->free_bytes}});
    for (size_t i = 0; i < VMSIM_LARGEST_GAPS && i < attempt->gap_count; i++) {
        print_row(sheet, row_of_range("gap", NULL, attempt->gaps[i]));
    }
}

static void print_attempt(struct sheet sheet, const vmsim_attempt_t *attempt)
{
    struct row row = row_of_range("attempt", attempt->origin, attempt->range);
    row.subject = vmsim_outcome_name(attempt->outcome);
    print_row(sheet, row);
    if (attempt->size != 0) {
        print_request(sheet, attempt);
    }
    const char *record = attempt_succeeded(attempt) ? "neighbour" : "in_the_way";
    const vmsim_block_t *block;
    for (size_t i = 0; (block = vmsim_attempt_block(attempt, i)); i++) {
        print_row(sheet, row_of_range(record, block->origin, block->range));
    }
}

static void print_accounts(struct sheet sheet, const vmsim_peak_t *peak, struct account_list list)
{
    for (list.grouping = VMSIM_BY_CALL; list.grouping <= VMSIM_BY_NAME; list.grouping++) {
        const vmsim_account_t *account;
        for (size_t i = 0; (account = account_at(list, i)); i++) {
            print_row(sheet, (struct row){
                                 .record = grouping_name(list.grouping),
                                 .subject = peak->metric,
                                 .origin = list.grouping == VMSIM_BY_NAME ? NULL : account->origin,
                                 .name = account->origin->name,
                                 .count = account->calls,
                                 .estimate = peak->estimate,
                                 .amount_count = sheet.is_diff ? 2 : 1,
                                 .amounts = {account->amounts[0], account->amounts[1]}});
        }
    }
}

static void print_run(struct sheet sheet, const vmsim_explanation_t *explanation)
{
    sheet.policy = vmsim_run_policy(vmsim_explanation_run(explanation));
    for (size_t i = 0; vmsim_explanation_attempt(explanation, i); i++) {
        print_attempt(sheet, vmsim_explanation_attempt(explanation, i));
    }
    const vmsim_peak_t *peak;
    for (size_t i = 0; (peak = vmsim_explanation_peak(explanation, i)); i++) {
        print_row(sheet, (struct row){.record = "peak",
                                      .subject = peak->metric,
                                      .origin = peak->origin,
                                      .estimate = peak->estimate,
                                      .amount_count = 1,
                                      .amounts = {peak->amount}});
        if (!sheet.is_diff) {
            print_accounts(sheet, peak,
                           (struct account_list){.explanation = explanation, .peak = i});
        }
    }
}

void csv_explanation(FILE *out, const vmsim_explanation_t *explanation)
{
    fputs(COLUMNS "\n", out);
    print_run((struct sheet){.out = out}, explanation);
}

void csv_diff(FILE *out, const vmsim_diff_t *diff)
{
    const struct sheet sheet = {.out = out, .policy = "", .is_diff = true};
    fputs(COLUMNS ",second_amount\n", out);
    print_run(sheet, vmsim_diff_side(diff, 0));
    print_run(sheet, vmsim_diff_side(diff, 1));
    const vmsim_parting_t *parting;
    for (size_t i = 0; (parting = vmsim_diff_parting(diff, i)); i++) {
        const uint64_t *amounts = parting->amounts;
        print_row(sheet, (struct row){.record = "parting",
                                      .subject = parting->subject,
                                      .origin = parting->origin,
                                      .amount_count = amounts[0] != amounts[1] ? 2 : 0,
                                      .amounts = {amounts[0], amounts[1]}});
    }
    for (size_t i = 0; diff_peak(diff, 0, i); i++) {
        print_accounts(sheet, diff_peak(diff, 0, i),
                       (struct account_list){.diff = diff, .peak = i});
    }
}
