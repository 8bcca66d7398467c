/* What standings come to, in sentences. Each call writes one paragraph, without line breaks. */
#ifndef CLI_REPORT_CONCLUSIONS_H
#define CLI_REPORT_CONCLUSIONS_H

#include "cli/report/standings.h"

#include <stdio.h>

typedef void paragraph_fn(FILE *out, const struct standings *standings);

/* Failures, if there are any; then what randomness costs, or else the widest gap in a cost. */
paragraph_fn write_trade_off;

/* Names the policies that no other beats on every column. */
paragraph_fn write_unbeaten;

/* Says what a summary covers, and how its inputs were joined. */
paragraph_fn write_summary_title;

/* The paragraph as a text that the caller frees. Null if memory is short. */
char *paragraph_text(paragraph_fn *write, const struct standings *standings);

#endif
