/* The report: one page that needs no network, with the results in it as JSON. */
#ifndef CLI_HTML_HTML_H
#define CLI_HTML_HTML_H

#include "cli/report/standings.h"

#include <stdio.h>
#include <vmsim/lab.h>

/*
 * `command` is shown as the way to make the results again. Returns false, having written nothing,
 * if memory is short. Write errors stay on `out`.
 */
bool html_report(FILE *out, const vmsim_results_t *results, const char *command,
                 const struct comparison_options *options);

#endif
