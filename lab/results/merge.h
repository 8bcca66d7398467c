/* Joins result files: all the shards of one sweep, or the results of separate commands. */
#ifndef LAB_RESULTS_MERGE_H
#define LAB_RESULTS_MERGE_H

#include "lab/results/results.h"
#include "trace/io/notes.h"

#include <json.h>
#include <stdio.h>

struct merged {
    struct results results;
    /* What the results point into. */
    json_object *documents;
    json_object *inputs;
    json_object *policy_names;
    struct named_policy *policies;
};

/* Returns false after naming everything that is wrong. merge_destroy follows either way. */
bool merge_files(struct merged *merged, char *const *paths, size_t count,
                 struct note_sink messages);
void merge_destroy(struct merged *merged);

#endif
