#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <string.h>

/* A spreadsheet would run text that starts like a formula, so an apostrophe goes before it. */
static void print_text(FILE *out, const char *text)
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

static void print_run(FILE *out, const struct results *results, const struct run *run)
{
    print_text(out, run->input);
    fputc(',', out);
    print_text(out, run->policy->name);
    fprintf(out, ",%" PRIu64, run->seed);
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (metric_is_shown(results, metric)) {
            fprintf(out, ",%s", format_exact(metric, run->metrics.of[metric]).of);
        }
    }
    fputc('\n', out);
}

void csv_runs(FILE *out, const struct results *results)
{
    fputs("input,policy,seed", out);
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        if (metric_is_shown(results, metric)) {
            fprintf(out, ",%s", metric_table[metric].name);
        }
    }
    fputc('\n', out);
    for (size_t i = 0; i < results_count(results); i++) {
        if (results->runs[i].finished) {
            print_run(out, results, &results->runs[i]);
        }
    }
}

static void print_bits(FILE *out, const struct entropy *entropy)
{
    fprintf(out, ",%.3f,%.3f,", entropy->bits, entropy->low);
    if (!entropy->lower_bound) {
        fprintf(out, "%.3f", entropy->high);
    }
}

void csv_entropy(FILE *out, const struct entropy_results *results)
{
    fputs("event,size,samples,bits,low,high,given_previous_bits,given_previous_low,given_previous_"
          "high\n",
          out);
    for (size_t i = 0; i < results->count; i++) {
        const struct entropy_object *object = &results->objects[i];
        fprintf(out, "%" PRIu64 ",%" PRIu64 ",%" PRIu64, object->event, object->size,
                object->samples);
        print_bits(out, &object->address);
        if (i > 0) {
            print_bits(out, &object->given_previous);
        }
        fputs(i > 0 ? "\n" : ",,,\n", out);
    }
}

void csv_policies(FILE *out)
{
    fputs("name,summary,parameters\n", out);
    for (size_t i = 0; vmsim_policy_at(i); i++) {
        const vmsim_policy_t *policy = vmsim_policy_at(i);
        fprintf(out, "%s,", policy->name);
        print_text(out, policy->summary);
        fputc(',', out);
        for (size_t p = 0; p < policy->param_count; p++) {
            const vmsim_policy_param_t *param = &policy->params[p];
            fprintf(out, "%s%s=%s", p > 0 ? ":" : "", param->name,
                    format_param(param, param->initial).of);
        }
        fputc('\n', out);
    }
}
