/* Turns what a stopped task is doing into lines of the trace. */
#ifndef LIVE_CALLS_H
#define LIVE_CALLS_H

#include "live/state.h"

/* Writes what must precede the call in the task's `request`, which is about to run. */
void calls_begin(struct tracee *task);

/* Writes the call in the task's `request`, which has just returned `result`, or failed with an
 * errno. */
void calls_succeed(struct tracee *task, uint64_t result);
void calls_fail(struct tracee *task, uint64_t error);

/*
 * Writes the parent's clone, and gives `child` its space. The child has an id and has not run yet.
 */
void calls_clone(struct tracee *parent, struct tracee *child);

/* Gives the task a new space, and writes an exec and the mappings that the space starts with. */
void calls_exec(struct tracee *task);

/* Does the same for a task that has been running unseen, whose mappings are taken as they are. */
void calls_adopt(struct tracee *task);

/*
 * Writes the task's exit. `has_memory` is false if the task is already dead and its pages are gone.
 */
void calls_exit(struct tracee *task, bool has_memory);

#endif
