/*
 * The finished runs of a sweep, saved one JSON line at a time, so that a kill loses
 * only the runs under way. The first line holds the sweep's fingerprint.
 */
#ifndef LAB_RESULTS_JOURNAL_H
#define LAB_RESULTS_JOURNAL_H

#include "lab/results/results.h"
#include "trace/io/notes.h"

#include <stdio.h>

struct journal {
    FILE *file;
    const char *path;
    const vmsim_results_t *results;
    struct note_sink notes;
};

/*
 * With `resume`, first puts the saved runs into the results, whose grid and fingerprint are set.
 * Returns false after a note of the error. journal_close follows either way.
 */
bool journal_open(struct journal *journal, const char *path, vmsim_results_t *results, bool resume,
                  struct note_sink notes);

/* Saves a finished run of those results. Threads may call it at once. */
void journal_add(const struct journal *journal, const vmsim_run_t *run);

/* The file stays. Only the caller knows when the results are safe elsewhere. */
void journal_close(const struct journal *journal);

#endif
