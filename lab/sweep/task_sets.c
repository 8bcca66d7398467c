#include "cli/inputs.h"

#include "cli/notes.h"
#include "trace/io/notes.h"
#include "trace/strace/task_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool has_prefix(const char *input, const char *pattern)
{
    const size_t length = task_file_prefix(input);
    return length == strlen(pattern) - strlen(".*") && strncmp(input, pattern, length) == 0;
}

/* Whether the operands with this prefix are one whole recording. If they may be, a note says so. */
static bool form_one_log(char *const *inputs, size_t count, const char *pattern)
{
    struct task_files files;
    enum kinship kinship =
        task_files_find(&files, pattern) && files.count > 1 ? KINSHIP_POSSIBLE : KINSHIP_NONE;
    size_t named = 0;
    for (size_t i = 0; i < count; i++) {
        if (has_prefix(inputs[i], pattern)) {
            named++;
            kinship = kinship == KINSHIP_POSSIBLE ? task_file_kinship(&files, inputs[i]) : kinship;
        }
    }
    const bool whole = named == files.count;
    if (kinship == (whole ? KINSHIP_POSSIBLE : KINSHIP_PARENT)) {
        note(&(struct notes){{print_note, stderr}, inputs[0]}, VMSIM_LEVEL_NOTE, 0,
             "this is replayed on its own; to join the files of a strace -ff, give '%s' in quotes",
             pattern);
    }
    task_files_destroy(&files);
    return whole && kinship == KINSHIP_PARENT;
}

static bool came_before(char *const *inputs, size_t position, const char *pattern)
{
    for (size_t i = 0; i < position; i++) {
        if (has_prefix(inputs[i], pattern)) {
            return true;
        }
    }
    return false;
}

/* The pattern is no longer than the first file's name, whose memory it takes. */
static size_t replace_files(char **inputs, size_t count, const char *pattern)
{
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (!has_prefix(inputs[i], pattern)) {
            inputs[kept++] = inputs[i];
        }
    }
    memcpy(inputs[0], pattern, strlen(pattern) + 1);
    return kept;
}

size_t inputs_join_task_files(char **inputs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t length = task_file_prefix(inputs[i]);
        char *pattern;
        if (length == 0 || asprintf(&pattern, "%.*s.*", (int)length, inputs[i]) < 0) {
            continue;
        }
        if (!came_before(inputs, i, pattern) && form_one_log(inputs + i, count - i, pattern)) {
            count = i + replace_files(inputs + i, count - i, pattern);
        }
        free(pattern);
    }
    return count;
}
