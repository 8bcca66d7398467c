/*
 * A progress bar with an estimate. It appears only on a terminal, and only once a second has
 * passed.
 */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdio.h>

struct progress {
    FILE *terminal; /* null if there is none. Its lock guards the rest */
    double total;
    double done;
    double started;
    double next_draw;
    bool drawn;
};

void progress_begin(struct progress *progress, FILE *stream, double total);

/* Threads may call it at once. `progress` may be null. */
void progress_add(struct progress *progress, double work);
void progress_end(struct progress *progress);

#endif
