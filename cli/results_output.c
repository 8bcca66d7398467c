#include "cli/results_output.h"

#include "cli/html/html.h"
#include "cli/output_file.h"
#include "cli/report/report.h"

static bool print(FILE *out, enum output_format format, const struct results *results,
                  table_printer *print_table)
{
    if (format == FORMAT_JSON) {
        return json_runs(out, results) || complain("out of memory");
    }
    (format == FORMAT_CSV ? csv_runs : print_table)(out, results);
    return true;
}

bool outputs_write(const struct settings *settings, const struct results *results,
                   table_printer *print_table)
{
    struct output_file file;
    bool ok =
        settings->output_path
            ? output_open(&file, settings->output_path) &&
                  output_close(&file, print(file.stream, settings->format, results, print_table))
            : print(stdout, settings->format, results, print_table);
    if (settings->html_path) {
        if (!output_open(&file, settings->html_path)) {
            return false;
        }
        html_report(file.stream, results, settings->command);
        ok &= output_close(&file, true);
    }
    return ok;
}
