/* The table of `vmsim fit`: what each policy needs, beside a strip that draws its curve. */
#include "base/arith.h"
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <math.h>

enum { STRIP_COLUMNS = 32 };

/* One input's part of the table. */
struct sheet {
    FILE *out;
    const vmsim_results_t *results;
    size_t input;
    int name_width;
    uint64_t bound;
    uint64_t strip_end; /* a tenth past the largest size at which any policy failed */
};

/* A size over a policy's finished runs. */
struct extremes {
    uint64_t least;
    uint64_t most;
    size_t known;
    size_t unknown;
};

static struct extremes extremes_of(const struct sheet *sheet, size_t policy, const char *metric)
{
    struct extremes found = {.least = UINT64_MAX};
    const vmsim_run_t *run;
    for (size_t seed = 0; (run = vmsim_results_run(sheet->results, sheet->input, policy, seed));
         seed++) {
        uint64_t value;
        if (vmsim_run_whole(run, metric, &value) == VMSIM_OK) {
            found.least = min_u64(found.least, value);
            found.most = max_u64(found.most, value);
            found.known++;
        } else {
            found.unknown += vmsim_run_finished(run);
        }
    }
    return found;
}

static char share_mark(uint64_t failed, uint64_t tried)
{
    static const char tenths[] = "1123456789";
    if (failed == 0 || failed == tried) {
        return failed == 0 ? '.' : '#';
    }
    return tenths[10 * failed / tried];
}

/* The columns are equal steps of the logarithm. One that holds no rung repeats the one before. */
static void print_strip(const struct sheet *sheet, size_t policy)
{
    const double ratio = (double)sheet->strip_end / (double)sheet->bound;
    const vmsim_space_point_t *point =
        vmsim_results_space_point(sheet->results, sheet->input, policy, 0);
    char mark = ' ';
    for (size_t column = 1, index = 0; point && column <= STRIP_COLUMNS; column++) {
        const double end = (double)sheet->bound * pow(ratio, (double)column / STRIP_COLUMNS);
        uint64_t failed = 0;
        uint64_t tried = 0;
        while (point && (double)point->size_bytes <= end) {
            failed += point->failed_seeds;
            tried += vmsim_results_seeds(sheet->results);
            point = vmsim_results_space_point(sheet->results, sheet->input, policy, ++index);
        }
        if (tried > 0) {
            mark = share_mark(failed, tried);
        }
        fputc(mark, sheet->out);
    }
}

static void print_row(const struct sheet *sheet, size_t policy)
{
    const vmsim_run_t *first = vmsim_results_run(sheet->results, sheet->input, policy, 0);
    const struct extremes needed = extremes_of(sheet, policy, "space_needed_bytes");
    const struct extremes safe = extremes_of(sheet, policy, "space_safe_bytes");
    if (needed.known + needed.unknown == 0) {
        return;
    }
    fprintf(sheet->out, "%-*s", sheet->name_width, vmsim_run_policy(first));
    if (needed.unknown > 0) {
        fprintf(sheet->out,
                "  fails in the largest space there is (%s), under %zu of %zu seed(s)\n",
                format_size(range_size(vmsim_run_conditions(first)->range)).of, needed.unknown,
                needed.known + needed.unknown);
        return;
    }
    double mean;
    vmsim_results_mean(sheet->results, sheet->input, policy, "space_needed_bytes", &mean, NULL);
    fprintf(sheet->out, "  %9s  %7.2f", format_human(VMSIM_UNIT_BYTES, mean).of,
            mean / (double)sheet->bound);
    if (vmsim_results_seeds(sheet->results) > 1) {
        fprintf(sheet->out, "  %9s  %9s", format_size(needed.least).of,
                format_size(needed.most).of);
    }
    fprintf(sheet->out, "  %9s  ", safe.unknown == 0 ? format_size(safe.most).of : "-");
    print_strip(sheet, policy);
    fputs(whole_or_zero(first, "foresight") ? " " FORESIGHT_MARK "\n" : "\n", sheet->out);
}

static void print_heading(const struct sheet *sheet)
{
    fprintf(sheet->out, "no policy can do with less than %s\n\n%-*s  %9s  %7s",
            format_size(sheet->bound).of, sheet->name_width, "policy", "needs", "x bound");
    if (vmsim_results_seeds(sheet->results) > 1) {
        fprintf(sheet->out, "  %9s  %9s", "best seed", "worst");
    }
    fprintf(sheet->out, "  %9s  failures, %s to %s\n", "safe from", format_size(sheet->bound).of,
            format_size(sheet->strip_end).of);
}

/* A reader takes a policy with foresight for the best possible, so say where that is not so. */
static void print_beaten_foresight(const struct sheet *sheet)
{
    const vmsim_run_t *leaders[2] = {NULL, NULL}; /* without foresight, and with it */
    uint64_t least[2] = {UINT64_MAX, UINT64_MAX};
    for (size_t policy = 0; policy < vmsim_results_policies(sheet->results); policy++) {
        const vmsim_run_t *run = vmsim_results_run(sheet->results, sheet->input, policy, 0);
        const struct extremes needed = extremes_of(sheet, policy, "space_needed_bytes");
        const bool foresees = whole_or_zero(run, "foresight") > 0;
        if (needed.least < least[foresees]) {
            least[foresees] = needed.least;
            leaders[foresees] = run;
        }
    }
    if (leaders[1] && least[0] < least[1] - least[1] / 100) {
        fprintf(sheet->out, "Foresight did not find the best here: %s fits in less than %s.\n",
                vmsim_run_policy(leaders[0]), vmsim_run_policy(leaders[1]));
    }
}

/* Returns whether it has printed any rows. */
static bool print_sheet(struct sheet sheet)
{
    const size_t policies = vmsim_results_policies(sheet.results);
    const vmsim_run_t *run = NULL;
    size_t finished = 0;
    for (size_t policy = 0; policy < policies; policy++) {
        const struct extremes bound = extremes_of(&sheet, policy, "space_bound_bytes");
        const uint64_t safe =
            max_u64(extremes_of(&sheet, policy, "space_safe_bytes").most, bound.most);
        run = vmsim_results_run(sheet.results, sheet.input, policy, 0);
        finished += bound.known;
        sheet.name_width = wider(sheet.name_width, vmsim_run_policy(run));
        sheet.bound = max_u64(sheet.bound, bound.most);
        sheet.strip_end = max_u64(sheet.strip_end, safe + safe / 10);
    }
    if (finished == 0) {
        return false;
    }
    fprintf(sheet.out, "%s: ", vmsim_run_label(run));
    if (sheet.bound == 0) {
        fputs("it has no block that a policy could place, and so needs no space\n\n", sheet.out);
        return false;
    }
    print_heading(&sheet);
    for (size_t policy = 0; policy < policies; policy++) {
        print_row(&sheet, policy);
    }
    print_beaten_foresight(&sheet);
    fputc('\n', sheet.out);
    return true;
}

void table_space(struct table_output output, const vmsim_results_t *results)
{
    bool has_rows = false;
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        has_rows |= print_sheet((struct sheet){.out = output.stream,
                                               .results = results,
                                               .input = input,
                                               .name_width = width_of("policy")});
    }
    if (has_rows) {
        fputs("needs: the smallest space with no failed request, to 1%, as a mean over the seeds.\n"
              "safe from: no seed was seen to fail in this size or a larger one.\n"
              "failures: # in all trials, 1-9 in so many tenths, . in none; on a log scale.\n",
              output.stream);
    }
}
