/*
 * Expands "name:key=value:key=value", where a value may be several: "a+b" is both, and "1..4" the
 * numbers from 1 to 4. Policies and workloads are both written so.
 */
#ifndef LAB_SWEEP_VALUE_LISTS_H
#define LAB_SWEEP_VALUE_LISTS_H

#include "trace/io/notes.h"

/* A number in a range may be longer when it is written out, so a text has room to grow. */
enum { LONGEST_TEXT = 2175, EXPANDED_SIZE = 2 * (LONGEST_TEXT + 1) };

/* The most that `accept` should take before it refuses. */
enum { MAX_COMBINATIONS = 100000 };

struct value_lists {
    /* Gets each combination, with one value for each key. Any status but VMSIM_OK stops the rest.
     */
    vmsim_status_t (*accept)(void *context, const char *text);
    void *context;
    const struct notes *notes;
};

/* The text is at most LONGEST_TEXT long. A mistake in it gets a note, as does a repeated key. */
vmsim_status_t value_lists_expand(const struct value_lists *lists, const char *text);

#endif
