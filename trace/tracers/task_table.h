/*
 * Follows the tasks of a tracer's log. Where a log does not show how a task began, but says which
 * process it is in, the table makes up the exec or the clone that the translator needs.
 *
 * A function that returns null or false has reported an error, or the sink has stopped the reading.
 */
#ifndef TRACE_TRACERS_TASK_TABLE_H
#define TRACE_TRACERS_TASK_TABLE_H

#include "base/range/range_index.h"
#include "trace/events/call_sink.h"
#include "trace/events/guesses.h"
#include "trace/tracers/signatures.h"

struct traced_task {
    uint32_t id;
    bool is_introduced;          /* the translator has it, or will get it from a clone */
    bool has_parent;             /* a clone has returned its id */
    uint64_t first_line;         /* 0 until it has a line of its own */
    struct started_call waiting; /* its syscall is null unless the task is inside a call */
};

struct task_table {
    struct call_sink *sink;
    struct pool pool;
    struct range_index tasks; /* id to struct traced_task. Those that have ended stay */
    bool has_process;         /* one has been introduced, so the next needs a space of its own */
    uint64_t waiting_clones;  /* that have started and not yet returned */
    uint64_t unseen;          /* children that have no line */
    struct tally orphans;     /* processes that nothing in the log started */
};

void task_table_init(struct task_table *table, struct call_sink *sink);
void task_table_destroy(struct task_table *table);

/* Finds or adds the task that has this line. */
struct traced_task *task_table_see(struct task_table *table, uint32_t id, uint64_t line);

/* Takes the task for the child of a clone, which may be still to return. */
void task_table_expect_parent(struct traced_task *task, uint64_t line);

/* Makes sure that a call of the task, which starts on this line, will reach the right space. */
bool task_table_introduce(struct task_table *table, struct traced_task *task, uint32_t process,
                          uint64_t line);

/* Adds a successful clone's child. If that has run already, the clone is dated before it. */
bool task_table_add_child(struct task_table *table, struct call *clone);

#endif
