/* The report: one page that needs no network. */
#ifndef SIM_REPORT_HTML_HTML_H
#define SIM_REPORT_HTML_HTML_H

#include "sim/sweep/run.h"

#include <stdio.h>

/* `command` reproduces the results, which hold at least one run. Write errors stay on `out`. */
void html_report(FILE *out, const struct results *results, const char *command);

#endif
