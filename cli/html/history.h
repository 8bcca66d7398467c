/* An address space's history as the JSON that page/model.js reads. */
#ifndef CLI_HTML_HISTORY_H
#define CLI_HTML_HISTORY_H

#include "lab/history/history.h"

#include <stdio.h>

/* Thins the picture until the object takes about `budget` bytes, or else leaves the picture out. */
void print_history(FILE *out, const struct history *history, size_t budget);

#endif
