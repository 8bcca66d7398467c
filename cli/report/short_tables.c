/*
 * The tables that only list figures: of one run, of a validation, and of entropy.
 */
#include "cli/report/failures.h"
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>

static void print_details(FILE *out, const vmsim_run_t *run)
{
    fprintf(out, "%s under %s, seed %" PRIu64 "\n", vmsim_run_label(run), vmsim_run_policy(run),
            vmsim_run_seed(run));
    const vmsim_metric_t *metric;
    for (size_t i = 0; (metric = vmsim_metric_at(i)); i++) {
        double value;
        if (vmsim_run_real(run, metric->name, &value) == VMSIM_OK) {
            fprintf(out, "%-30s %11s   %s\n", metric->name, format_figure(run, metric->name).of,
                    metric->meaning);
        }
    }
}

/* Ends a table of single runs with their recorded failures, and the legend of any mark. */
static void print_footnotes(FILE *out, const vmsim_results_t *results)
{
    bool any_estimates = false;
    for (size_t i = 0; vmsim_results_at(results, i); i++) {
        any_estimates |= vmsim_run_is_estimate(vmsim_results_at(results, i), "peak_mappings");
    }
    fputs(any_estimates ? ESTIMATE_LEGEND "\n" : "", out);
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        table_recorded_failures(out, results, input);
    }
}

void table_details(struct table_output output, const vmsim_results_t *results)
{
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        if (vmsim_run_finished(run)) {
            print_details(output.stream, run);
        }
    }
    print_footnotes(output.stream, results);
}

static void print_validation(FILE *out, const vmsim_run_t *run, int name_width,
                             bool shows_anonymous)
{
    const uint64_t placements = whole_or_zero(run, "placements");
    uint64_t matched;
    if (vmsim_run_whole(run, "matched_addresses", &matched) != VMSIM_OK) {
        fprintf(out, "%-*s   not a Linux program: Linux's rules do not apply\n", name_width,
                vmsim_run_label(run));
        return;
    }
    fprintf(out, "%-*s   %10s   %9s   ", name_width, vmsim_run_label(run),
            format_human(VMSIM_UNIT_COUNT, (double)placements).of,
            format_human(VMSIM_UNIT_COUNT, (double)matched).of);
    if (placements > 0) {
        /* Rounded down, so that 100% means all. */
        const uint64_t hundredths = matched * 10000 / placements;
        fprintf(out, "%3" PRIu64 ".%02" PRIu64 "%%", hundredths / 100, hundredths % 100);
    } else {
        fprintf(out, "%7s", "-");
    }
    fprintf(out, "   %5" PRIu64 "   %9s   %9s   %11s   %9s", whole_or_zero(run, "base_samples"),
            format_figure(run, "peak_mappings").of, format_figure(run, "recorded_peak_mappings").of,
            format_figure(run, "peak_page_table_bytes").of,
            format_figure(run, "recorded_peak_page_table_bytes").of);
    if (shows_anonymous) {
        fprintf(out, "   %9s   %9s", format_figure(run, "peak_anonymous_bytes").of,
                format_figure(run, "recorded_peak_anonymous_bytes").of);
    }
    fputc('\n', out);
}

void table_validation(struct table_output output, const vmsim_results_t *results)
{
    int name_width = width_of("input");
    bool any = false;
    bool shows_anonymous = false;
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        name_width = wider(name_width, vmsim_run_label(run));
        any |= vmsim_run_finished(run);
        shows_anonymous |= whole_or_zero(run, "recorded_peak_anonymous_bytes") > 0;
    }
    if (!any) {
        return;
    }
    fprintf(output.stream,
            "%-*s   placements     matched     share   bases"
            "    mappings    recorded   page tables    recorded%s\n",
            name_width, "input", shows_anonymous ? "   anonymous    recorded" : "");
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        if (vmsim_run_finished(run)) {
            print_validation(output.stream, run, name_width, shows_anonymous);
        }
    }
    fprintf(output.stream,
            "\nmatched: recorded addresses that %s predicted exactly.\n"
            "bases: placements that gave a program's base away, and so prove nothing.\n"
            "the rest: the predicted peaks, each beside the kernel's own if "
            "'vmsim record' saved it.\n",
            vmsim_run_policy(vmsim_results_at(results, 0)));
    print_footnotes(output.stream, results);
}

static struct text bits_text(const vmsim_bits_t *entropy)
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

void table_entropy(FILE *out, const struct entropy_report *report)
{
    fprintf(out, "%s under %s%s, %zu seeds\n%8s %10s %22s %22s\n", input_label(report->input),
            report->policy, report->foresight ? " " FORESIGHT_MARK : "",
            vmsim_entropy_seeds(report->entropy), "event", "size", "bits", "given the previous");
    const vmsim_entropy_object_t *object;
    for (size_t i = 0; (object = vmsim_entropy_at(report->entropy, i)); i++) {
        fprintf(out, "%8" PRIu64 " %10s %22s %22s\n", object->event,
                format_human(VMSIM_UNIT_BYTES, (double)object->size).of,
                bits_text(object->address).of,
                object->given_previous ? bits_text(object->given_previous).of : "-");
    }
    fputs("\nbits: collision entropy of the address across seeds, with its 95% interval.\n"
          "given the previous: the bits left once the address on the line above is known.\n"
          "at least: too few seeds collided for an estimate, so this is a lower bound; raise "
          "--seeds.\n",
          out);
}
