/*
 * Finds the tasks that a log starts but never shows, as one made without -f does. Their calls are
 * missing from every figure. A child's lines may come before its clone returns, so the answer is
 * known only at the end.
 */
#ifndef TRACE_STRACE_MISSING_TASKS_H
#define TRACE_STRACE_MISSING_TASKS_H

#include "base/range/range_set.h"
#include "trace/events/guesses.h"

struct missing_tasks {
    uint64_t *seen;           /* a bit for each pid. Null until a line has one */
    bool out_of_memory;       /* so `seen` is not to be believed */
    struct range_set awaited; /* the pids that had not been seen when they were started */
    struct tally clones;
    struct tally signs; /* of tasks whose clones the log does not show */
};

void missing_tasks_init(struct missing_tasks *tasks, struct pool *pool);
void missing_tasks_destroy(struct missing_tasks *tasks);

/* These take any pid. One that Linux could not give is ignored. */
void missing_tasks_see(struct missing_tasks *tasks, uint32_t pid);
void missing_tasks_start(struct missing_tasks *tasks, uint64_t pid, uint64_t line);

/* Returns false, and says nothing, if memory was short. */
bool missing_tasks_note(const struct missing_tasks *tasks, const struct notes *notes);

#endif
