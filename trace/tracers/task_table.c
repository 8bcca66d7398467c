#include "trace/tracers/task_table.h"

#include "trace/events/limits.h"

void task_table_init(struct task_table *table, struct call_sink *sink)
{
    *table = (struct task_table){.sink = sink};
    range_index_init(&table->tasks, &table->pool, RANGE_LOOK_UP_ONLY);
}

void task_table_destroy(struct task_table *table)
{
    pool_destroy(&table->pool);
}

static struct traced_task *find_or_add(struct task_table *table, uint32_t id, uint64_t line)
{
    struct traced_task *task = range_index_find(&table->tasks, id);
    if (task) {
        return task;
    }
    if (table->tasks.count == MAX_TASKS) {
        note(table->sink->notes, VMSIM_LEVEL_ERROR, line,
             "the log has more than the limit of %d tasks", MAX_TASKS);
        return NULL;
    }
    task = pool_alloc(&table->pool, sizeof *task);
    if (!task || !range_index_add_key(&table->tasks, id, task)) {
        sink_out_of_memory(table->sink, line);
        return NULL;
    }
    *task = (struct traced_task){.id = id};
    return task;
}

struct traced_task *task_table_see(struct task_table *table, uint32_t id, uint64_t line)
{
    struct traced_task *task = find_or_add(table, id, line);
    if (task && task->first_line == 0) {
        task->first_line = line;
        table->unseen -= task->has_parent;
    }
    return task;
}

void task_table_expect_parent(struct traced_task *task, uint64_t line)
{
    if (!task->is_introduced) {
        task->is_introduced = true;
        task->has_parent = false;
        task->first_line = line;
    }
}

/* The first process gets its space by making a call, and a child by the clone that is under way. */
static bool introduce_process(struct task_table *table, struct traced_task *leader, uint64_t line)
{
    const bool needs_space =
        !leader->is_introduced && table->has_process && table->waiting_clones == 0;
    leader->is_introduced = table->has_process = true;
    if (!needs_space) {
        return true;
    }
    const struct call exec = {
        .kind = CALL_EXEC, .pid = leader->id, .first_line = line, .last_line = line};
    tally_add(&table->orphans, &exec);
    return sink_call(table->sink, &exec);
}

bool task_table_introduce(struct task_table *table, struct traced_task *task, uint32_t process,
                          uint64_t line)
{
    if (task->is_introduced || process == 0) {
        task->is_introduced = true;
        return true;
    }
    struct traced_task *leader = task_table_see(table, process, line);
    if (!leader || !introduce_process(table, leader, line)) {
        return false;
    }
    task->is_introduced = true;
    return leader == task ||
           sink_call(table->sink, &(struct call){.kind = CALL_CLONE,
                                                 .flags = CALL_SHARES_SPACE | CALL_MAKES_THREAD,
                                                 .pid = process,
                                                 .result = task->id,
                                                 .first_line = line,
                                                 .last_line = line});
}

bool task_table_add_child(struct task_table *table, struct call *clone)
{
    struct traced_task *child = find_or_add(table, clone->result & INT32_MAX, clone->last_line);
    if (!child) {
        return false;
    }
    if (child->first_line != 0 && !child->has_parent) {
        clone->first_line = min_u64(clone->first_line, child->first_line - 1);
    } else {
        table->unseen += child->first_line != 0 || !child->has_parent;
        child->first_line = 0;
        child->is_introduced = true;
    }
    child->has_parent = true;
    return true;
}
