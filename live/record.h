/*
 * Records an unmodified program, with its threads and children. docs/record.md gives the method.
 *
 * record.c follows the tasks through their ptrace stops, calls.c says what each stop means for the
 * trace, and touches.c finds the pages that were used.
 */
#ifndef LIVE_RECORD_H
#define LIVE_RECORD_H

#include "live/record_types.h"

#include <stdio.h>

/* Returns once the command and all its descendants have ended. Write errors show in the stream. */
struct record_result record_command(char *const *command, struct record_options options, FILE *out);

#endif
