/*
 * The tracer, which follows an unmodified program with its threads and children. It records the
 * program (docs/record.md), imposes a policy on it (docs/run.md), or does both.
 *
 * tracer.c follows the tasks through their ptrace stops, and calls.c says what each stop means for
 * the trace and the mirror. touches.c finds the pages that were used, and steer.c rewrites calls.
 */
#ifndef LIVE_TRACER_H
#define LIVE_TRACER_H

#include "live/tracer_types.h"

/*
 * Returns once the command and all its descendants have ended. After an error they are killed.
 * Write errors show in the trace's stream.
 */
struct tracer_result tracer_follow(char *const *command, const struct tracer_options *options);

#endif
