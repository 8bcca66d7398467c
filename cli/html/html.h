/* The report: one page that needs no network. */
#ifndef CLI_HTML_HTML_H
#define CLI_HTML_HTML_H

#include "lab/results/results.h"

#include <stdio.h>

/* `command` reproduces the results, which hold at least one run. Write errors stay on `out`. */
void html_report(FILE *out, const struct results *results, const char *command);

#endif
