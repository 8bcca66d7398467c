/* vmsim explain */
#include "base/number.h"
#include "cli/commands.h"
#include "cli/output_check.h"
#include "cli/report/explanations.h"

#include <string.h>

static bool parse_event(const char *text, uint64_t *event)
{
    *event = 0;
    return !text || (number_parse(text, strlen(text), event) && *event > 0) ||
           complain("--event takes the number of a memory call, from 1, not '%s'", text);
}

static bool print_explanation(const struct settings *settings,
                              const vmsim_explanation_t *explanation)
{
    switch (settings->format) {
    case FORMAT_JSON:
        return json_explanation(stdout, explanation) || complain("out of memory");
    case FORMAT_CSV:
        csv_explanation(stdout, explanation);
        return true;
    default:
        table_explanation(stdout, explanation,
                          (struct explanation_view){.chosen_event = settings->event != NULL,
                                                    .peaks = was_given(settings, OPTION_PEAKS)});
        return true;
    }
}

enum exit_status command_explain(const struct settings *settings)
{
    uint64_t event;
    if (!parse_event(settings->event, &event)) {
        return EXIT_BAD_USAGE;
    }
    if (!outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    vmsim_explanation_t *explanation;
    const vmsim_status_t status = vmsim_sweep_explain(settings->sweep, event, &explanation);
    if (status != VMSIM_OK) {
        return status == VMSIM_INVALID_ARGS ? EXIT_BAD_USAGE : EXIT_BAD_RUN;
    }
    const bool ok = print_explanation(settings, explanation);
    vmsim_explanation_destroy(explanation);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}
