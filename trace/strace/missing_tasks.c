#include "trace/strace/missing_tasks.h"

#include "trace/events/linux_calls.h"
#include "trace/strace/tokens.h"

#include <inttypes.h>
#include <stdlib.h>

#define COMMAND "strace -f " STRACE_OPTION " -o FILE COMMAND"

void missing_tasks_init(struct missing_tasks *tasks, struct pool *pool)
{
    *tasks = (struct missing_tasks){0};
    range_set_init(&tasks->awaited, pool);
}

void missing_tasks_destroy(struct missing_tasks *tasks)
{
    free(tasks->seen);
}

static bool has_seen(const struct missing_tasks *tasks, uint64_t pid)
{
    return tasks->seen && (tasks->seen[pid / 64] & bit_u64(pid % 64));
}

void missing_tasks_see(struct missing_tasks *tasks, uint32_t pid)
{
    if (pid == 0 || pid > PID_LIMIT || has_seen(tasks, pid)) {
        return;
    }
    tasks->seen = tasks->seen ? tasks->seen : calloc(PID_LIMIT / 64 + 1, sizeof *tasks->seen);
    if (!tasks->seen) {
        tasks->out_of_memory = true;
        return;
    }
    tasks->seen[pid / 64] |= bit_u64(pid % 64);
    range_set_remove(&tasks->awaited, (vmsim_range_t){pid, pid + 1});
}

void missing_tasks_start(struct missing_tasks *tasks, uint64_t pid, uint64_t line)
{
    if (pid == 0 || pid > PID_LIMIT) {
        return;
    }
    tally_line(&tasks->clones, line);
    if (!has_seen(tasks, pid)) {
        range_set_add(&tasks->awaited, (vmsim_range_t){pid, pid + 1});
    }
}

static uint64_t count_awaited(const struct missing_tasks *tasks)
{
    const struct range_index *index = &tasks->awaited.index;
    uint64_t count = 0;
    struct range_cursor at;
    for (bool more = range_index_seek(index, 0, &at); more; more = range_index_next(index, &at)) {
        count += range_size(range_at(&at));
    }
    return count;
}

/* If other children appear, the log was made with -f, and the missing may have made no calls. */
bool missing_tasks_note(const struct missing_tasks *tasks, const struct notes *notes)
{
    if (tasks->out_of_memory || tasks->awaited.out_of_memory) {
        return false;
    }
    const uint64_t missing = count_awaited(tasks);
    if (missing > 0 && (missing == tasks->clones.count || !tasks->seen)) {
        note(notes, VMSIM_LEVEL_WARNING, tasks->clones.first_line,
             "%" PRIu64 " task(s) are started but never appear, so their memory is missing from "
             "the figures; record with %s",
             missing, COMMAND);
    } else if (missing > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "%" PRIu64 " of %" PRIu64 " started task(s) never appear; if their lines were cut or "
             "filtered out, their memory is missing, and a whole log comes from %s",
             missing, tasks->clones.count, COMMAND);
    } else if (tasks->signs.count > 0 && tasks->clones.count == 0 && !tasks->seen) {
        note(notes, VMSIM_LEVEL_NOTE, tasks->signs.first_line,
             "this line suggests a thread or a child, but the log shows only one task, so memory "
             "may be missing; record with %s",
             COMMAND);
    }
    return true;
}
