/* What a command's operands stand for. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include <stdbool.h>
#include <stddef.h>

/*
 * A shell turns "PREFIX.*" into the files of a `strace -ff`. Where the operands are all the files
 * of one such recording, this puts the pattern back in their place. Returns how many are left.
 */
size_t inputs_join_task_files(char **inputs, size_t count);

#endif
