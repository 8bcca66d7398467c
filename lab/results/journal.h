/*
 * The finished runs of a sweep, saved one JSON line at a time in FILE.partial, so that a kill loses
 * only the runs under way. The first line names the sweep.
 */
#ifndef LAB_RESULTS_JOURNAL_H
#define LAB_RESULTS_JOURNAL_H

#include "lab/results/results.h"
#include "trace/io/notes.h"

#include <stdio.h>

#define JOURNAL_SUFFIX ".partial"

struct journal {
    FILE *file;
    const char *path;
    const struct results *results;
    struct note_sink messages;
};

/*
 * With `resume`, first puts the saved runs into the planned results. Returns false after an error.
 */
bool journal_open(struct journal *journal, const char *path, struct results *results, bool resume,
                  struct note_sink messages);

/* A sweep's `on_finished`. */
void journal_add(void *journal, const struct run *run);

/* A journal that has no more use is removed. */
void journal_close(struct journal *journal, bool is_spent);

#endif
