/* Results as CSV: a row for each run, or for each region of each run. */
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef const vmsim_parameter_t *parameter_fn(const vmsim_run_t *run, size_t index);

/* A column for each parameter that any run's policy, or any run's workload, has. */
struct parameter_columns {
    const char *prefix;
    parameter_fn *parameter_at;
    const char **names;
    size_t count;
};

struct sheet {
    const vmsim_results_t *results;
    bool has_conditions; /* files of release 0.1.0 alone give none */
    struct parameter_columns policy;
    struct parameter_columns workload;
};

/* False if memory is short. */
static bool add_column(struct parameter_columns *columns, const char *name)
{
    for (size_t i = 0; i < columns->count; i++) {
        if (strcmp(columns->names[i], name) == 0) {
            return true;
        }
    }
    const char **names = reallocarray(columns->names, columns->count + 1, sizeof *names);
    if (names) {
        names[columns->count++] = name;
        columns->names = names;
    }
    return names != NULL;
}

static bool add_columns(struct parameter_columns *columns, const vmsim_run_t *run)
{
    bool ok = true;
    for (size_t i = 0; ok && columns->parameter_at(run, i); i++) {
        ok = add_column(columns, columns->parameter_at(run, i)->name);
    }
    return ok;
}

/* These are always there, so that a row is the same whichever other policies are beside it. */
static bool add_built_in_columns(struct parameter_columns *columns)
{
    bool ok = add_column(columns, "guard");
    const vmsim_policy_t *policy;
    for (size_t i = 0; ok && (policy = vmsim_policy_at(i)); i++) {
        for (size_t param = 0; ok && param < policy->param_count; param++) {
            ok = add_column(columns, policy->params[param].name);
        }
    }
    return ok;
}

/* A plug-in chooses its parameters' names, so they too may need quotes. */
static void print_headings(FILE *out, const struct parameter_columns *columns)
{
    for (size_t i = 0; i < columns->count; i++) {
        char heading[256];
        snprintf(heading, sizeof heading, "%s.%s", columns->prefix, columns->names[i]);
        fputc(',', out);
        csv_field(out, heading);
    }
}

static void print_parameters(FILE *out, const struct parameter_columns *columns,
                             const vmsim_run_t *run)
{
    for (size_t i = 0; i < columns->count; i++) {
        size_t index = 0;
        const vmsim_parameter_t *parameter = columns->parameter_at(run, index);
        while (parameter && strcmp(parameter->name, columns->names[i]) != 0) {
            parameter = columns->parameter_at(run, ++index);
        }
        fputc(',', out);
        if (parameter && parameter->word) {
            csv_field(out, parameter->word);
        } else if (parameter) {
            fprintf(out, "%" PRIu64, parameter->number);
        }
    }
}

static void print_marked(FILE *out, const vmsim_run_t *run,
                         const vmsim_metric_t *(*metric_at)(size_t index),
                         bool (*is_marked)(const vmsim_run_t *run, const char *metric))
{
    const char *separator = "";
    fputc(',', out);
    for (size_t i = 0; metric_at(i); i++) {
        if (is_marked(run, metric_at(i)->name)) {
            fprintf(out, "%s%s", separator, metric_at(i)->name);
            separator = " ";
        }
    }
}

static void print_target(FILE *out, const vmsim_conditions_t *conditions)
{
    fputc(',', out);
    csv_field(out, conditions ? conditions->arch : "");
    fputc(',', out);
    if (conditions) {
        fprintf(out, "0x%" PRIx64 "-0x%" PRIx64, conditions->range.start, conditions->range.end);
    }
}

static void print_conditions(FILE *out, const vmsim_conditions_t *conditions)
{
    print_target(out, conditions);
    if (!conditions) {
        fputs(",,,", out);
        return;
    }
    fprintf(out, ",%" PRIu64 ",", conditions->range.end - conditions->range.start);
    csv_field(out, conditions->version);
    fputc(',', out);
    if (conditions->is_workload) {
        fprintf(out, "%" PRIu64, conditions->workload_seed);
    }
}

static void print_run_key(FILE *out, const vmsim_run_t *run)
{
    csv_field(out, vmsim_run_input(run));
    fputc(',', out);
    csv_field(out, vmsim_run_policy(run));
    fprintf(out, ",%" PRIu64, vmsim_run_seed(run));
}

static void print_run(FILE *out, const struct sheet *sheet, const vmsim_run_t *run)
{
    print_run_key(out, run);
    for (size_t i = 0; vmsim_metric_at(i); i++) {
        if (vmsim_results_have(sheet->results, vmsim_metric_at(i)->name)) {
            struct text figure;
            vmsim_run_text(run, vmsim_metric_at(i)->name, figure.of);
            fprintf(out, ",%s", figure.of);
        }
    }
    print_marked(out, run, vmsim_metric_at, vmsim_run_is_estimate);
    print_marked(out, run, vmsim_metric_at, vmsim_run_is_lower_bound);
    if (sheet->has_conditions) {
        print_conditions(out, vmsim_run_conditions(run));
    }
    print_parameters(out, &sheet->policy, run);
    print_parameters(out, &sheet->workload, run);
    fputc('\n', out);
}

static void print_sheet(FILE *out, const struct sheet *sheet)
{
    fputs("input,policy,seed", out);
    for (size_t i = 0; vmsim_metric_at(i); i++) {
        if (vmsim_results_have(sheet->results, vmsim_metric_at(i)->name)) {
            fprintf(out, ",%s", vmsim_metric_at(i)->name);
        }
    }
    fputs(",estimates,lower_bounds", out);
    fputs(sheet->has_conditions ? ",arch,range,range_bytes,version,workload_seed" : "", out);
    print_headings(out, &sheet->policy);
    print_headings(out, &sheet->workload);
    fputc('\n', out);
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(sheet->results, i)); i++) {
        if (vmsim_run_finished(run)) {
            print_run(out, sheet, run);
        }
    }
}

bool csv_runs(FILE *out, const vmsim_results_t *results)
{
    struct sheet sheet = {.results = results,
                          .policy = {"policy", .parameter_at = vmsim_run_policy_parameter},
                          .workload = {"workload", .parameter_at = vmsim_run_workload_parameter}};
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        sheet.has_conditions |= vmsim_run_conditions(run) != NULL;
    }
    bool ok = !sheet.has_conditions || add_built_in_columns(&sheet.policy);
    for (size_t i = 0; ok && (run = vmsim_results_at(results, i)); i++) {
        ok = add_columns(&sheet.policy, run) && add_columns(&sheet.workload, run);
    }
    if (ok) {
        print_sheet(out, &sheet);
    }
    free(sheet.policy.names);
    free(sheet.workload.names);
    return ok;
}

static void print_region(FILE *out, const vmsim_run_t *run, size_t row)
{
    print_run_key(out, run);
    fputc(',', out);
    csv_field(out, vmsim_run_region(run, row));
    for (size_t i = 0; vmsim_metric_by_region_at(i); i++) {
        uint64_t value;
        fputc(',', out);
        if (vmsim_run_region_whole(run, row, vmsim_metric_by_region_at(i)->name, &value) ==
            VMSIM_OK) {
            fprintf(out, "%" PRIu64, value);
        }
    }
    print_marked(out, run, vmsim_metric_by_region_at, vmsim_run_is_estimate);
    print_target(out, vmsim_run_conditions(run));
    fputc('\n', out);
}

void csv_by_region(FILE *out, const vmsim_results_t *results)
{
    fputs("input,policy,seed,region", out);
    for (size_t i = 0; vmsim_metric_by_region_at(i); i++) {
        fprintf(out, ",%s", vmsim_metric_by_region_at(i)->name);
    }
    fputs(",estimates,arch,range\n", out);
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i++) {
        for (size_t row = 0; vmsim_run_region(run, row); row++) {
            print_region(out, run, row);
        }
    }
}
