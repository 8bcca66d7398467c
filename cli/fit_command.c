/* The command that finds the smallest space in which each policy fails no request. */
#include "cli/commands.h"
#include "cli/output_check.h"
#include "cli/output_file.h"
#include "cli/progress.h"
#include "cli/results_output.h"

/* The yardstick is what the others are read against, so here it is among the defaults. */
static bool add_default_policies(vmsim_sweep_t *sweep)
{
    bool ok = true;
    for (size_t i = 0; ok && vmsim_policy_any_at(i); i++) {
        ok = vmsim_sweep_add_policies(sweep, vmsim_policy_any_at(i)->name) == VMSIM_OK;
    }
    return ok;
}

static bool write_curves(const char *path, const vmsim_results_t *results)
{
    if (output_is_standard(path)) {
        csv_space_curves(stdout, results);
        return true;
    }
    struct output_file file;
    if (!output_open(&file, path)) {
        return false;
    }
    csv_space_curves(file.stream, results);
    return output_close(&file, true);
}

enum exit_status command_fit(const struct settings *settings)
{
    vmsim_sweep_t *sweep = settings->sweep;
    if (settings->operand_count == 0) {
        return misuse("fit needs at least one INPUT");
    }
    if ((!vmsim_sweep_policy(sweep, 0) && !add_default_policies(sweep)) ||
        vmsim_sweep_set(sweep, "space", "curve") != VMSIM_OK || !outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    struct progress_bar bar;
    vmsim_results_t *results;
    progress_bar_begin(&bar, sweep);
    const bool all_finished = vmsim_sweep_run(sweep, &results) == VMSIM_OK;
    progress_bar_end(&bar, sweep);
    const bool written = results_have_runs(results) &&
                         outputs_write(settings, results, table_space) &&
                         (!settings->curve_path || write_curves(settings->curve_path, results));
    vmsim_results_destroy(results);
    return written && all_finished ? EXIT_OK : EXIT_BAD_RUN;
}
