/* Turns what a stopped task is doing into lines of the trace. */
#ifndef LIVE_CALLS_H
#define LIVE_CALLS_H

#include "live/state.h"

/* The task is about to make the call in its `request`. */
void calls_begin(struct tracee *task);

/* That call was a memory call, and has succeeded. */
void calls_succeed(struct tracee *task, uint64_t result);

/* That call has made `child`, which has an id and has not run yet. */
void calls_clone(struct tracee *parent, struct tracee *child);

/* The task has a new space, of which the trace knows nothing. */
void calls_exec(struct tracee *task);

/* `has_memory` is false if the task is already dead, and its pages are gone. */
void calls_exit(struct tracee *task, bool has_memory);

#endif
