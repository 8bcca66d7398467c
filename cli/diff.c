/* vmsim diff */
#include "cli/commands.h"
#include "cli/output_check.h"
#include "cli/report/explanations.h"

enum exit_status command_diff(const struct settings *settings)
{
    if (!outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    vmsim_diff_t *diff;
    const vmsim_status_t status = vmsim_sweep_diff(settings->sweep, &diff);
    if (status != VMSIM_OK) {
        return status == VMSIM_INVALID_ARGS ? EXIT_BAD_USAGE : EXIT_BAD_RUN;
    }
    bool ok = true;
    if (settings->format == FORMAT_JSON) {
        ok = json_diff(stdout, diff) || complain("out of memory");
    } else {
        (settings->format == FORMAT_CSV ? csv_diff : table_diff)(stdout, diff);
    }
    vmsim_diff_destroy(diff);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}
