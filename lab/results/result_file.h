/* Result files as JSON documents, however they have been saved since vmsim wrote them. */
#ifndef LAB_RESULTS_RESULT_FILE_H
#define LAB_RESULTS_RESULT_FILE_H

#include "trace/io/notes.h"

#include <json.h>

#define MALFORMED "this is not a result file of vmsim, or it has been damaged"

struct result_files {
    const char *const *paths;
    size_t count;
    struct note_sink notes;
    json_object *documents; /* an array with one for each path. The caller drops it */
};

/*
 * Sets `documents`. Returns true if each has a known schema and a list of runs; otherwise every
 * file that has not gets a note.
 */
bool result_files_read(struct result_files *files);

/* A top-level member of one file, or null. */
json_object *result_file_part(const struct result_files *files, size_t file, const char *key);

static inline struct notes result_file_notes(const struct result_files *files, size_t file)
{
    return (struct notes){files->notes, files->paths[file]};
}

/* Notes an error about one file, and returns false. */
bool result_file_reject(const struct result_files *files, size_t file, const char *problem);

#endif
