#include "cli/results_output.h"

#include "cli/html/html.h"
#include "cli/output_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool results_have_runs(const vmsim_results_t *results)
{
    for (size_t i = 0; vmsim_results_at(results, i); i++) {
        if (vmsim_run_finished(vmsim_results_at(results, i))) {
            return true;
        }
    }
    return false;
}

static bool wants_colour(const struct settings *settings)
{
    const char *refusal = getenv("NO_COLOR");
    return !settings->output_path && isatty(STDOUT_FILENO) && !(refusal && *refusal);
}

static bool print(FILE *out, const struct settings *settings, const vmsim_results_t *results,
                  table_printer *print_table)
{
    if (settings->format == FORMAT_JSON) {
        return json_runs(out, results) || complain("out of memory");
    }
    bool short_of_memory = false;
    if (settings->format == FORMAT_CSV && was_given(settings, OPTION_BY_REGION)) {
        csv_by_region(out, results);
    } else if (settings->format == FORMAT_CSV) {
        short_of_memory = !csv_runs(out, results);
    } else {
        print_table((struct table_output){out, wants_colour(settings), settings->comparison,
                                          &short_of_memory},
                    results);
        if (was_given(settings, OPTION_BY_REGION)) {
            table_by_region(out, results);
        }
    }
    return !short_of_memory || complain("out of memory");
}

static bool write_report(const struct settings *settings, const vmsim_results_t *results)
{
    struct output_file file;
    return output_open(&file, settings->html_path) &&
           output_close(
               &file, html_report(file.stream, results, settings->command, &settings->comparison) ||
                          complain("out of memory"));
}

bool outputs_write(const struct settings *settings, const vmsim_results_t *results,
                   table_printer *print_table)
{
    struct output_file file;
    const bool printed =
        settings->output_path
            ? output_open(&file, settings->output_path) &&
                  output_close(&file, print(file.stream, settings, results, print_table))
            : print(stdout, settings, results, print_table);
    return (!settings->html_path || write_report(settings, results)) && printed;
}

bool outputs_write_results(const struct settings *settings, const vmsim_results_t *results)
{
    const char *ending = strrchr(settings->results_path, '.');
    struct settings as_file = *settings;
    as_file.output_path = settings->results_path;
    if (!was_given(settings, OPTION_FORMAT)) {
        as_file.format = ending && strcmp(ending, ".csv") == 0 ? FORMAT_CSV : FORMAT_JSON;
    }
    return outputs_write(&as_file, results, table_details);
}
