/* The CSV output of all but the runs. */
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <string.h>

/* A spreadsheet would run text that starts like a formula, so an apostrophe goes before it. */
void csv_field(FILE *out, const char *text)
{
    const bool formula = text[0] != '\0' && text[1] != '\0' && strchr("=+-@\t\r", text[0]);
    const bool quoted = strpbrk(text, ",\"\r\n") != NULL;
    fprintf(out, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text != '\0'; text++) {
        if (*text == '"') {
            fputc('"', out);
        }
        fputc(*text, out);
    }
    fputs(quoted ? "\"" : "", out);
}

static void print_curve(FILE *out, const vmsim_results_t *results, size_t input, size_t policy)
{
    const vmsim_run_t *run = vmsim_results_run(results, input, policy, 0);
    const vmsim_space_point_t *point;
    for (size_t i = 0; (point = vmsim_results_space_point(results, input, policy, i)); i++) {
        csv_field(out, vmsim_run_input(run));
        fputc(',', out);
        csv_field(out, vmsim_run_policy(run));
        fprintf(out, ",%" PRIu64 ",%zu,%" PRIu64 "\n", point->size_bytes,
                vmsim_results_seeds(results), point->failed_seeds);
    }
}

void csv_space_curves(FILE *out, const vmsim_results_t *results)
{
    fputs("input,policy,size_bytes,seeds,failed_seeds\n", out);
    for (size_t input = 0; input < vmsim_results_inputs(results); input++) {
        for (size_t policy = 0; policy < vmsim_results_policies(results); policy++) {
            print_curve(out, results, input, policy);
        }
    }
}

static void print_bits(FILE *out, const vmsim_bits_t *entropy)
{
    fprintf(out, ",%.3f,%.3f,", entropy->bits, entropy->low);
    if (!entropy->lower_bound) {
        fprintf(out, "%.3f", entropy->high);
    }
}

void csv_entropy(FILE *out, const struct entropy_report *report)
{
    fputs("event,size,samples,bits,low,high,given_previous_bits,given_previous_low,given_previous_"
          "high,lower_bound,given_previous_lower_bound",
          out);
    fputs(report->foresight ? ",foresight\n" : "\n", out);
    const vmsim_entropy_object_t *object;
    for (size_t i = 0; (object = vmsim_entropy_at(report->entropy, i)); i++) {
        fprintf(out, "%" PRIu64 ",%" PRIu64 ",%" PRIu64, object->event, object->size,
                object->samples);
        print_bits(out, object->address);
        if (object->given_previous) {
            print_bits(out, object->given_previous);
        }
        fprintf(out, "%s,%d,", object->given_previous ? "" : ",,,", object->address->lower_bound);
        if (object->given_previous) {
            fprintf(out, "%d", object->given_previous->lower_bound);
        }
        fputs(report->foresight ? ",1\n" : "\n", out);
    }
}

void csv_policies(FILE *out, const struct policy_listing *listing)
{
    fputs("name,summary,parameters\n", out);
    for (size_t i = 0; i < listing->count; i++) {
        const vmsim_policy_t *policy = listing->policies[i];
        csv_field(out, policy->name);
        fputc(',', out);
        csv_field(out, text_or_empty(policy->summary));
        fputc(',', out);
        for (size_t p = 0; p < policy->param_count; p++) {
            const vmsim_policy_param_t *param = &policy->params[p];
            fprintf(out, "%s%s=%s", p > 0 ? ":" : "", param->name,
                    format_param(param, param->initial).of);
        }
        fputc('\n', out);
    }
}
