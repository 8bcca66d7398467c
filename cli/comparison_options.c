#include "cli/comparison_options.h"

#include <string.h>

static bool read_columns(const struct settings *settings, struct column_list *columns)
{
    if ((settings->given & TABLE_OPTIONS) && settings->format != FORMAT_TABLE &&
        !settings->html_path) {
        return complain("--columns, --baseline and --summary are for tables and --html; JSON and "
                        "CSV have every metric of every run");
    }
    struct unknown_column unknown;
    if (columns_parse(settings->comparison.columns, columns, &unknown)) {
        return true;
    }
    return unknown.nearest ? complain("unknown column '%.*s' (did you mean '%s'?)", unknown.length,
                                      unknown.name, unknown.nearest)
                           : complain("unknown column '%.*s'; name a heading, such as span, or any "
                                      "metric of --format csv",
                                      unknown.length, unknown.name);
}

static bool refuse_baseline(const char *baseline)
{
    return complain("the baseline '%s' is not among the policies; spell it as in the table",
                    baseline);
}

/*
 * Space takes many replays to measure. A default table gets it if the sweep is small, and output
 * for programs only on request.
 */
static bool ask_for_space(const struct settings *settings, const struct column_list *columns)
{
    const char *rule = NULL;
    for (size_t i = 0; i < columns->count; i++) {
        const struct column *column = &columns->of[i];
        if (strncmp(column->metric, "space_", strlen("space_")) != 0) {
            continue;
        }
        if (column->presence == ALWAYS) {
            rule = "on";
        } else if (!rule && settings->format == FORMAT_TABLE) {
            rule = "auto";
        }
    }
    return !rule || was_given(settings, OPTION_SPACE) ||
           vmsim_sweep_set(settings->sweep, "space", rule) == VMSIM_OK;
}

bool comparison_prepare(const struct settings *settings)
{
    const char *baseline = settings->comparison.baseline;
    bool found = !baseline;
    for (size_t i = 0; !found && vmsim_sweep_policy(settings->sweep, i); i++) {
        found = strcmp(vmsim_sweep_policy(settings->sweep, i), baseline) == 0;
    }
    struct column_list columns = {.count = 0};
    return read_columns(settings, &columns) && (found || refuse_baseline(baseline)) &&
           ask_for_space(settings, &columns);
}

bool comparison_check(const struct settings *settings, const vmsim_results_t *results)
{
    const char *baseline = settings->comparison.baseline;
    struct column_list columns;
    return read_columns(settings, &columns) &&
           (baseline_index(results, baseline) != NO_POLICY || refuse_baseline(baseline));
}
