/* The table of figures by region. */
#include "cli/report/format.h"
#include "cli/report/report.h"

#include <inttypes.h>

/* In the order of vmsim_metric_by_region_at. */
static const char *const headings[] = {"regions",     "size",        "placements",
                                       "failed",      "peak mapped", "peak span",
                                       "table bound", "faults",      "copied"};

enum { COLUMNS = sizeof headings / sizeof *headings, COLUMN_WIDTH = 11 };

static struct text cell_text(const vmsim_run_t *run, size_t row, const vmsim_metric_t *metric)
{
    uint64_t value;
    if (vmsim_run_region_whole(run, row, metric->name, &value) != VMSIM_OK) {
        return (struct text){"-"};
    }
    return mark_estimate(format_human(metric->unit, (double)value),
                         vmsim_run_is_estimate(run, metric->name));
}

static void print_run(FILE *out, const vmsim_run_t *run)
{
    int width = width_of("region");
    for (size_t row = 0; vmsim_run_region(run, row); row++) {
        width = wider(width, vmsim_run_region(run, row));
    }
    fprintf(out, "\n%s under %s, seed %" PRIu64 ", by region\n%-*s", vmsim_run_label(run),
            vmsim_run_policy(run), vmsim_run_seed(run), width, "region");
    for (size_t column = 0; column < COLUMNS; column++) {
        fprintf(out, "  %*s", COLUMN_WIDTH, headings[column]);
    }
    for (size_t row = 0; vmsim_run_region(run, row); row++) {
        fprintf(out, "\n%-*s", width, vmsim_run_region(run, row));
        for (size_t column = 0; column < COLUMNS; column++) {
            fprintf(out, "  %*s", COLUMN_WIDTH,
                    cell_text(run, row, vmsim_metric_by_region_at(column)).of);
        }
    }
    fputc('\n', out);
}

void table_by_region(FILE *out, const vmsim_results_t *results)
{
    bool any = false;
    const vmsim_run_t *run;
    for (size_t i = 0; (run = vmsim_results_at(results, i)); i += vmsim_results_seeds(results)) {
        if (vmsim_run_region(run, 0)) {
            print_run(out, run);
            any = true;
        }
    }
    if (any) {
        fputs("\nA row has what lies directly in its regions. Counts add up over them, and peaks "
              "take "
              "the worst.\n",
              out);
    }
}
