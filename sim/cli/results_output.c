#include "sim/cli/results_output.h"

#include "sim/cli/output_file.h"
#include "sim/report/html/html.h"
#include "sim/report/report.h"

#include <sys/stat.h>

static bool open_output(const struct settings *settings, const char *path, struct output_file *file)
{
    return output_open(file, path, settings->sweep.inputs, settings->sweep.input_count);
}

/* Opening and closing a pipe would end its reader, so only files are tried. */
static bool can_write(const struct settings *settings, const char *path)
{
    struct output_file file;
    struct stat existing;
    if (!path || (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode))) {
        return true;
    }
    const bool ok = open_output(settings, path, &file);
    if (ok) {
        output_close(&file, false);
    }
    return ok;
}

bool outputs_check(const struct settings *settings)
{
    return can_write(settings, settings->output_path) && can_write(settings, settings->html_path);
}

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
            ? open_output(settings, settings->output_path, &file) &&
                  output_close(&file, print(file.stream, settings->format, results, print_table))
            : print(stdout, settings->format, results, print_table);
    if (settings->html_path) {
        if (!open_output(settings, settings->html_path, &file)) {
            return false;
        }
        html_report(file.stream, results, settings->command);
        ok &= output_close(&file, true);
    }
    return ok;
}
