/*
 * The tracer, which follows an unmodified program with its threads and children. It records the
 * program (docs/record.md), imposes a policy on it (docs/run.md), or does both.
 *
 * record.c follows the tasks through their ptrace stops, and calls.c says what each stop means for
 * the trace and the mirror. touches.c finds the pages that were used, and steer.c rewrites calls.
 */
#ifndef LIVE_RECORD_H
#define LIVE_RECORD_H

#include "live/record_types.h"

/*
 * Returns once the command and all its descendants have ended. After an error they are killed.
 * Write errors show in the trace's stream.
 */
struct record_result record_command(char *const *command, const struct record_options *options);

#endif
