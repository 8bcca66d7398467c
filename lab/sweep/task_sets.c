#include "lab/sweep/task_sets.h"

#include "trace/strace/task_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What has become of an input whose name looks like a task's file. */
enum fate { FATE_UNDECIDED, FATE_ALONE, FATE_JOINED };

static bool matches(const char *input, const char *pattern)
{
    const size_t length = task_file_prefix(input);
    return length == strlen(pattern) - strlen(".*") && strncmp(input, pattern, length) == 0;
}

/*
 * Whether the inputs that match the pattern are all the files of one recording. If they may be part
 * of one, or the whole of one that does not show it, a note says how to join them.
 */
static bool form_one_log(const char *const *inputs, size_t count, const char *pattern,
                         struct note_sink notes)
{
    struct task_files files;
    enum kinship kinship =
        task_files_find(&files, pattern) && files.count > 1 ? KINSHIP_POSSIBLE : KINSHIP_NONE;
    size_t named = 0;
    for (size_t i = 0; i < count; i++) {
        if (matches(inputs[i], pattern)) {
            named++;
            kinship = kinship == KINSHIP_POSSIBLE ? task_file_kinship(&files, inputs[i]) : kinship;
        }
    }
    const bool all_named = named == files.count;
    if (kinship == (all_named ? KINSHIP_POSSIBLE : KINSHIP_PARENT)) {
        note(&(struct notes){notes, inputs[0]}, VMSIM_LEVEL_NOTE, 0,
             "this is replayed on its own; to join the files of a strace -ff, give '%s' in quotes",
             pattern);
    }
    task_files_destroy(&files);
    return all_named && kinship == KINSHIP_PARENT;
}

/*
 * Decides for the first input and all that share its prefix. Returns their pattern, which the
 * caller frees, if they are joined; otherwise null.
 */
static char *decide(const char *const *inputs, size_t count, enum fate *fates,
                    struct note_sink notes)
{
    const size_t length = task_file_prefix(inputs[0]);
    char *pattern;
    if (length == 0 || asprintf(&pattern, "%.*s.*", (int)length, inputs[0]) < 0) {
        return NULL;
    }
    const enum fate fate = form_one_log(inputs, count, pattern, notes) ? FATE_JOINED : FATE_ALONE;
    for (size_t i = 0; i < count; i++) {
        fates[i] = matches(inputs[i], pattern) ? fate : fates[i];
    }
    if (fate == FATE_JOINED) {
        return pattern;
    }
    free(pattern);
    return NULL;
}

bool join_task_sets(const char *const *inputs, size_t count, struct note_sink notes,
                    bool (*add)(void *context, const char *input), void *context)
{
    enum fate *fates = calloc(count + 1, sizeof *fates);
    if (!fates) {
        return note_error(&(struct notes){notes, NULL}, "out of memory");
    }
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        char *pattern =
            fates[i] == FATE_UNDECIDED ? decide(inputs + i, count - i, fates + i, notes) : NULL;
        if (pattern || fates[i] != FATE_JOINED) {
            ok = add(context, pattern ? pattern : inputs[i]);
        }
        free(pattern);
    }
    free(fates);
    return ok;
}
