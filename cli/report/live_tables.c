#include "cli/report/live_tables.h"

#include "base/arith.h"
#include "cli/report/format.h"

#include <inttypes.h>
#include <string.h>

static struct text ending_of(const vmsim_run_t *run)
{
    struct text text;
    const uint8_t signal_number = whole_or_zero(run, "signal") & INT8_MAX;
    if (whole_or_zero(run, "timed_out")) {
        snprintf(text.of, sizeof text.of, "killed at the time limit");
    } else if (signal_number != 0) {
        snprintf(text.of, sizeof text.of, "killed by signal %" PRIu8 " (%s)", signal_number,
                 strsignal(signal_number));
    } else {
        snprintf(text.of, sizeof text.of, "exit status %" PRIu64,
                 whole_or_zero(run, "exit_status"));
    }
    return text;
}

static void print_causes(FILE *out, const vmsim_run_t *run, const uint64_t *by_cause)
{
    static const char *const causes[] = {
        [VMSIM_CAUSE_SIZE] = "size: more than all the free addresses, or past the top",
        [VMSIM_CAUSE_FRAGMENTATION] = "fragmentation: enough was free, but not in one piece",
        [VMSIM_CAUSE_LIMIT] = "limit: RLIMIT_AS, the count of mappings, or overcommit",
        [VMSIM_CAUSE_TAKEN] = "taken: it had to grow or go where something was mapped",
    };
    for (vmsim_failure_cause_t cause = VMSIM_CAUSE_SIZE; cause <= VMSIM_CAUSE_TAKEN; cause++) {
        if (by_cause[cause] > 0) {
            fprintf(out, "  %28s  %s\n", format_human(VMSIM_UNIT_COUNT, (double)by_cause[cause]).of,
                    causes[cause]);
        }
    }
    const vmsim_recorded_failure_t *first = vmsim_run_recorded_failure(run, 0);
    if (first && first->size > 0) {
        fprintf(out, "  %-16s %11s\n", "the first wanted",
                format_human(VMSIM_UNIT_BYTES, (double)first->size).of);
    }
}

void table_measured(FILE *out, const vmsim_run_t *run, const uint64_t *by_cause)
{
    static const struct {
        const char *label;
        const char *metric;
    } rows[] = {
        {"peak mappings", "peak_mappings"},
        {"peak VmPTE", "peak_page_table_bytes"},
        {"peak resident", "peak_resident_bytes"},
        {"faults", "faults"},
        {"placements", "placements"},
    };
    fprintf(out, "vmsim: %s under %s, seed %" PRIu64 ": %s\n", vmsim_run_input(run),
            vmsim_run_policy(run), vmsim_run_seed(run), ending_of(run).of);
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        fprintf(out, "  %-16s %11s\n", rows[i].label, format_figure(run, rows[i].metric).of);
    }
    double user_ns = 0;
    vmsim_run_real(run, "user_time_ns", &user_ns);
    fprintf(out, "  %-16s %9.2f s\n", "user time", user_ns / 1e9);
    fprintf(out, "  %-16s %11s\n", "failed requests", format_figure(run, "recorded_failures").of);
    print_causes(out, run, by_cause);
}

static void print_pair(FILE *out, const vmsim_run_t *run, const char *predicted,
                       const char *measured, const char *error_metric)
{
    fprintf(out, "  %10s %10s", format_figure(run, predicted).of, format_figure(run, measured).of);
    double error = 0;
    if (vmsim_run_real(run, error_metric, &error) != VMSIM_OK) {
        fprintf(out, " %7s", "-");
    } else if (error == 0) {
        fprintf(out, " %7s", "0");
    } else {
        const bool is_low = whole_or_zero(run, predicted) < whole_or_zero(run, measured);
        fprintf(out, " %+6.1f%%", is_low ? -100 * error : 100 * error);
    }
}

static void print_prediction(FILE *out, const vmsim_run_t *run, int name_width)
{
    fprintf(out, "%-*s %5" PRIu64, name_width, vmsim_run_policy(run), vmsim_run_seed(run));
    print_pair(out, run, "peak_mappings", "measured_peak_mappings", "mappings_error");
    print_pair(out, run, "peak_page_table_bytes", "measured_peak_page_table_bytes",
               "page_tables_error");
    fprintf(out, "  %9s %8s", format_figure(run, "failed_placements").of,
            format_figure(run, "measured_failed_placements").of);
    const uint64_t expected = whole_or_zero(run, "recorded_exit_status");
    if (whole_or_zero(run, "exit_status") != expected || whole_or_zero(run, "timed_out")) {
        fprintf(out, "  %s; it was %" PRIu64 " under no policy", ending_of(run).of, expected);
    }
    fputc('\n', out);
}

static bool has_figure(const vmsim_run_t *run, const char *metric)
{
    double value;
    return vmsim_run_finished(run) && vmsim_run_real(run, metric, &value) == VMSIM_OK;
}

static bool is_checked(const vmsim_run_t *run)
{
    return has_figure(run, "recorded_exit_status");
}

static void print_heading(FILE *out, const char *program, int name_width)
{
    fprintf(out,
            "%s\n%*s         ------- peak mappings ------   ----- peak page tables -----"
            "   failed placements\n"
            "%-*s  seed   predicted   measured   error   predicted   measured   error"
            "  predicted measured\n",
            program, name_width, "", name_width, "policy");
}

void table_predictions(struct table_output output, const vmsim_results_t *results)
{
    int name_width = width_of("policy");
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        name_width = wider(name_width, vmsim_run_policy(run));
    }
    const char *program = NULL;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        if (!is_checked(run)) {
            continue;
        }
        if (!program || strcmp(program, vmsim_run_input(run)) != 0) {
            fputs(program ? "\n" : "", output.stream);
            program = vmsim_run_input(run);
            print_heading(output.stream, program, name_width);
        }
        print_prediction(output.stream, run, name_width);
    }
    fputs("\nAn error includes the program's own variation from one run to the next.\n",
          output.stream);
}

void table_merged(struct table_output output, const vmsim_results_t *results)
{
    table_comparison(output, results);
    bool any_checked = false;
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        any_checked |= is_checked(run);
        if (!is_checked(run) && has_figure(run, "exit_status")) {
            fprintf(output.stream, "Measured by the kernel: %s under %s, seed %" PRIu64 ": %s\n",
                    vmsim_run_input(run), vmsim_run_policy(run), vmsim_run_seed(run),
                    ending_of(run).of);
        }
    }
    if (any_checked) {
        fputs("\nThe figures above for these programs are predictions. Their real runs:\n\n",
              output.stream);
        table_predictions(output, results);
    }
}
