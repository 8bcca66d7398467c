#include "base/arith.h"
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <string.h>

#define BOLD_GREEN "\033[1;32m"
#define PLAIN "\033[m"

enum best { BEST_NONE, BEST_LOWEST, BEST_HIGHEST };

struct column {
    enum metric metric;
    const char *heading;
    enum best best;
    bool only_if_nonzero;
};

static const struct column columns[] = {
    {METRIC_PLACEMENTS, "placed", BEST_NONE, false},
    {METRIC_FAILED_PLACEMENTS, "failed", BEST_LOWEST, false},
    {METRIC_FAILED_BY_FRAGMENTATION, "fragmented", BEST_NONE, true},
    {METRIC_FAILED_REMAPS, "stuck", BEST_LOWEST, true},
    {METRIC_RELOCATED, "relocated", BEST_LOWEST, true},
    {METRIC_PEAK_MAPPINGS, "mappings", BEST_LOWEST, false},
    {METRIC_PEAK_SPAN_BYTES, "span", BEST_LOWEST, false},
    {METRIC_FRAGMENTATION, "fragmentation", BEST_LOWEST, false},
    {METRIC_MIN_LARGEST_HOLE_BYTES, "largest hole", BEST_HIGHEST, false},
    {METRIC_PEAK_PAGE_TABLE_BOUND_BYTES, "page tables", BEST_LOWEST, false},
    {METRIC_PEAK_PAGE_TABLE_BYTES, "tables held", BEST_LOWEST, true},
    {METRIC_TLB_MISSES, "TLB misses", BEST_LOWEST, true},
    {METRIC_FURTHER_BLOCKS, "more fit", BEST_HIGHEST, true},
    {METRIC_ENTROPY_BITS, "entropy", BEST_HIGHEST, true},
    {METRIC_NS_PER_PLACEMENT, "time", BEST_LOWEST, true},
};

/* How one column of one input's table looks. */
struct column_plan {
    bool shown;
    int width;
    struct text best; /* cells that read like this are marked. Empty if all or none would be */
};

static int width_of(const char *text)
{
    return (int)min_u64(strlen(text), INT16_MAX);
}

static int wider(int width, const char *text)
{
    return width_of(text) > width ? width_of(text) : width;
}

static bool mean_of(const struct results *results, const struct run *runs, enum metric metric,
                    double *mean)
{
    const struct running_mean spread = spread_of(results, runs, metric);
    *mean = spread.mean;
    return spread.count > 0;
}

static double share_failing(const struct results *results, const struct run *runs)
{
    struct running_mean failing = {0};
    for (size_t i = 0; i < results->seeds; i++) {
        if (runs[i].finished) {
            mean_add(&failing, runs[i].metrics.of[METRIC_FAILED_PLACEMENTS].whole > 0);
        }
    }
    return failing.mean;
}

static struct text cell_of(const struct results *results, const struct run *runs,
                           enum metric metric)
{
    const struct running_mean spread = spread_of(results, runs, metric);
    const enum metric_unit unit = metric_table[metric].unit;
    struct text cell = spread.count > 0 ? format_human(unit, spread.mean) : (struct text){"-"};
    if (mean_margin(&spread) > 0) {
        snprintf(cell.of + strlen(cell.of), sizeof cell.of - strlen(cell.of), " +-%.24s",
                 format_human(unit, mean_margin(&spread)).of);
    }
    if (metric == METRIC_FAILED_PLACEMENTS && results->seeds > 1) {
        snprintf(cell.of + strlen(cell.of), sizeof cell.of - strlen(cell.of), " (%.8s)",
                 format_human(UNIT_RATIO, share_failing(results, runs)).of);
    }
    return cell;
}

/*
 * A policy that left memory unmapped looks cheap, so only those that failed least can be the best.
 */
static bool competes(const struct results *results, size_t input, const struct run *runs)
{
    double failures;
    bool least = mean_of(results, runs, METRIC_FAILED_PLACEMENTS, &failures);
    for (size_t policy = 0; policy < results->policies; policy++) {
        double other;
        least &= !mean_of(results, results_at(results, input, policy), METRIC_FAILED_PLACEMENTS,
                          &other) ||
                 other >= failures;
    }
    return least;
}

static struct column_plan plan_column(const struct results *results, size_t input,
                                      const struct column *column)
{
    struct column_plan plan = {.shown = !column->only_if_nonzero,
                               .width = width_of(column->heading)};
    const struct text first = cell_of(results, results_at(results, input, 0), column->metric);
    bool all_alike = true;
    double best = 0;
    for (size_t policy = 0; policy < results->policies; policy++) {
        const struct run *runs = results_at(results, input, policy);
        const struct text cell = cell_of(results, runs, column->metric);
        double mean;
        const bool known = mean_of(results, runs, column->metric, &mean);
        if (known && competes(results, input, runs) &&
            (plan.best.of[0] == '\0' ||
             (column->best == BEST_LOWEST ? mean < best : mean > best))) {
            best = mean;
            plan.best = cell;
        }
        plan.shown |= mean != 0 || (known && column->best == BEST_HIGHEST);
        plan.width = wider(plan.width, cell.of);
        all_alike &= strcmp(cell.of, first.of) == 0;
    }
    if (all_alike || column->best == BEST_NONE) {
        plan.best.of[0] = '\0';
    }
    return plan;
}

static const struct run *first_finished(const struct results *results, size_t input)
{
    const struct run *runs = results_at(results, input, 0);
    for (size_t i = 0; i < results->policies * results->seeds; i++) {
        if (runs[i].finished) {
            return &runs[i];
        }
    }
    return NULL;
}

static void print_title(FILE *out, const struct results *results, size_t input)
{
    const struct run *run = first_finished(results, input);
    const struct figure *figures = run->metrics.of;
    double peak = 0;
    for (size_t policy = 0; policy < results->policies; policy++) {
        double mean;
        mean_of(results, results_at(results, input, policy), METRIC_PEAK_MAPPED_BYTES, &mean);
        peak = mean > peak ? mean : peak;
    }
    fprintf(out, "%s: %s events", input_label(run->input),
            format_human(UNIT_COUNT, (double)figures[METRIC_EVENTS].whole).of);
    if (figures[METRIC_ADDRESS_SPACES].whole > 1) {
        fprintf(out, " in %" PRIu64 " address spaces", figures[METRIC_ADDRESS_SPACES].whole);
    }
    fprintf(out, ", %s mapped at the peak", format_human(UNIT_BYTES, peak).of);
    if (figures[METRIC_DAMAGED_LINES].whole > 0) {
        fprintf(out, ", %" PRIu64 " damaged line(s) skipped", figures[METRIC_DAMAGED_LINES].whole);
    }
    if (results->seeds > 1) {
        fprintf(
            out,
            "\nMeans of %zu seeds +- their 95%% interval; in brackets, the seeds with a failure",
            results->seeds);
    }
    fputc('\n', out);
}

/* Prints the headings if `runs` is null. A cell's mark hangs in the gap before the next cell. */
static void print_row(FILE *out, const struct results *results, const struct run *runs,
                      bool may_win, int name_width, const struct column_plan *plans)
{
    fprintf(out, "%-*s", name_width, runs ? runs->policy->name : "policy");
    bool marked = false;
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        if (plans[i].shown) {
            const struct text cell =
                runs ? cell_of(results, runs, columns[i].metric) : (struct text){""};
            fputs(marked ? "*  " : "   ", out);
            marked = may_win && strcmp(cell.of, plans[i].best.of) == 0;
            const bool coloured = marked && results->colour;
            fprintf(out, "%s%*s%s", coloured ? BOLD_GREEN : "", plans[i].width,
                    runs ? cell.of : columns[i].heading, coloured ? PLAIN : "");
        }
    }
    fputs(marked ? "*" : "", out);
    const double seeds = runs ? spread_of(results, runs, METRIC_PLACEMENTS).count : 0;
    if (seeds > 0 && seeds < (double)results->seeds) {
        fprintf(out, "  (%.0f of %zu seeds)", seeds, results->seeds);
    }
    fputc('\n', out);
}

/* Sets the entries of `used` for the columns that it shows. */
static void print_input(FILE *out, const struct results *results, size_t input, bool *used)
{
    struct column_plan plans[COUNT_OF(columns)];
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        plans[i] = plan_column(results, input, &columns[i]);
        used[i] |= plans[i].shown;
    }
    int name_width = width_of("policy");
    for (size_t policy = 0; policy < results->policies; policy++) {
        name_width = wider(name_width, results_at(results, input, policy)->policy->name);
    }
    print_title(out, results, input);
    print_row(out, results, NULL, false, name_width, plans);
    for (size_t policy = 0; policy < results->policies; policy++) {
        const struct run *runs = results_at(results, input, policy);
        print_row(out, results, runs, competes(results, input, runs), name_width, plans);
    }
    fputc('\n', out);
}

static void print_legend(FILE *out, const bool *used)
{
    enum { LINE_WIDTH = 100 };
    int line = fprintf(out, "* marks the best.");
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const char *meaning = metric_table[columns[i].metric].meaning;
        const int length = width_of(columns[i].heading) + width_of(meaning) + width_of(" : .");
        if (used[i]) {
            const bool wraps = line + length > LINE_WIDTH;
            fprintf(out, "%c%s: %s.", wraps ? '\n' : ' ', columns[i].heading, meaning);
            line = wraps ? length - 1 : line + length;
        }
    }
    fputc('\n', out);
}

void table_comparison(FILE *out, const struct results *results)
{
    bool used[COUNT_OF(columns)] = {false};
    bool any = false;
    for (size_t input = 0; input < results->inputs; input++) {
        if (first_finished(results, input)) {
            print_input(out, results, input, used);
            any = true;
        }
    }
    if (any) {
        print_legend(out, used);
    }
}

void table_details(FILE *out, const struct results *results)
{
    for (size_t i = 0; i < results_count(results); i++) {
        const struct run *run = &results->runs[i];
        if (!run->finished) {
            continue;
        }
        fprintf(out, "%s under %s, seed %" PRIu64 "\n", input_label(run->input), run->policy->name,
                run->seed);
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
            const struct metric_info *info = &metric_table[metric];
            const struct figure figure = run->metrics.of[metric];
            if (figure.known) {
                fprintf(out, "%-27s %11s   %s\n", info->name,
                        format_human(info->unit, figure_value(metric, figure)).of, info->meaning);
            }
        }
    }
}

static void print_validation(FILE *out, const struct run *run, int name_width)
{
    const struct figure *figures = run->metrics.of;
    const uint64_t placements = figures[METRIC_PLACEMENTS].whole;
    const uint64_t matched = figures[METRIC_MATCHED_ADDRESSES].whole;
    fprintf(out, "%-*s   %10s   %9s   ", name_width, input_label(run->input),
            format_human(UNIT_COUNT, (double)placements).of,
            format_human(UNIT_COUNT, (double)matched).of);
    if (placements > 0) {
        /* Rounded down, so that 100% means all. */
        const uint64_t hundredths = matched * 10000 / placements;
        fprintf(out, "%3" PRIu64 ".%02" PRIu64 "%%", hundredths / 100, hundredths % 100);
    } else {
        fprintf(out, "%7s", "-");
    }
    fprintf(out, "   %5" PRIu64 "\n", figures[METRIC_BASE_SAMPLES].whole);
}

void table_validation(FILE *out, const struct results *results)
{
    int name_width = width_of("input");
    bool any = false;
    for (size_t i = 0; i < results_count(results); i++) {
        name_width = wider(name_width, input_label(results->runs[i].input));
        any |= results->runs[i].finished;
    }
    if (!any) {
        return;
    }
    fprintf(out, "%-*s   placements     matched     share   bases\n", name_width, "input");
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            print_validation(out, &results->runs[i], name_width);
        }
    }
    fprintf(out,
            "\nmatched: recorded addresses that %s predicted exactly.\n"
            "bases: placements that gave a program's base away, and so prove nothing.\n",
            results->runs->policy->name);
}

static struct text bits_text(const struct entropy *entropy)
{
    struct text text;
    if (entropy->lower_bound) {
        snprintf(text.of, sizeof text.of, "at least %.1f", entropy->low);
    } else {
        snprintf(text.of, sizeof text.of, "%.1f (%.1f to %.1f)", entropy->bits, entropy->low,
                 entropy->high);
    }
    return text;
}

void table_entropy(FILE *out, const struct entropy_results *results)
{
    fprintf(out, "%s under %s, %zu seeds\n%8s %10s %22s %22s\n", input_label(results->input),
            results->policy, results->seeds, "event", "size", "bits", "given the previous");
    for (size_t i = 0; i < results->count; i++) {
        const struct entropy_object *object = &results->objects[i];
        fprintf(out, "%8" PRIu64 " %10s %22s %22s\n", object->event,
                format_human(UNIT_BYTES, (double)object->size).of, bits_text(&object->address).of,
                i > 0 ? bits_text(&object->given_previous).of : "-");
    }
    fputs("\nbits: collision entropy of the address across seeds, with its 95% interval.\n"
          "given the previous: the bits left once the address on the line above is known.\n"
          "at least: too few seeds collided for an estimate, so this is a lower bound; raise "
          "--seeds.\n",
          out);
}

static void print_param(FILE *out, const vmsim_policy_param_t *param)
{
    const int length =
        fprintf(out, "  :%s=%s", param->name, format_param(param, param->initial).of);
    fprintf(out, "%*s%s", length < 20 ? 20 - length : 1, "", param->summary);
    for (uint64_t value = 0; param->words && value <= param->maximum; value++) {
        fprintf(out, "%s%s", value == 0 ? ": " : ", ", param->words[value]);
    }
    fputc('\n', out);
}

void table_policies(FILE *out)
{
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        const vmsim_policy_t *policy = vmsim_policy_at(i);
        fprintf(out, "%-19s %s\n", policy->name, policy->summary);
        for (size_t p = 0; p < policy->param_count; p++) {
            print_param(out, &policy->params[p]);
        }
    }
    fputs("\nParameters are shown with their defaults. Example: --policy linux:thp=off\n"
          "Any policy also takes :guard=N, the free pages to keep on each side of a block.\n"
          "A name with a slash in it is the path of a plug-in.\n",
          out);
}
