/*
 * `strace -ff -o PREFIX` writes a file for each task, and a shell turns "PREFIX.*" into the list of
 * them. This puts the pattern back, so that the files are read as the one log that they are.
 */
#ifndef LAB_SWEEP_TASK_SETS_H
#define LAB_SWEEP_TASK_SETS_H

#include "trace/io/notes.h"

/*
 * Calls `add` for each input in order, but once with the pattern for all the files of one
 * recording. Returns false if `add` does, or after noting that memory is short.
 */
bool join_task_sets(const char *const *inputs, size_t count, struct note_sink notes,
                    bool (*add)(void *context, const char *input), void *context);

#endif
