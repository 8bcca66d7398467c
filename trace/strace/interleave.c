#include "trace/strace/interleave.h"

#include "base/list.h"
#include "base/range/range_set.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

struct process {
    struct range_set mapped; /* what its own calls have mapped; what it inherits is not known */
    size_t threads;          /* how many of its threads have calls left */
};

struct task {
    struct link running;
    struct process *process; /* null until it starts */
    uint64_t number;         /* of `current`, in the task logs */
    struct timed_call current;
    struct timed_call following; /* if there is none, its start time is UINT64_MAX */
    uint64_t due;                /* when `current` starts or, once it has, when it ends */
    uint64_t first_line;         /* of `current` in the merged log; 0 until it has begun */
};

/* The reasons to think that a call cannot be the next, from the weakest to the strongest. */
enum obstacle {
    NO_OBSTACLE,
    NAMES_UNMAPPED_MEMORY, /* which may have been mapped at exec, or inherited */
    TAKES_MAPPED_MEMORY,
    ENDS_OTHER_THREADS,
};

struct merger {
    struct call_sink *sink;
    const struct task_logs *logs;
    struct pool pool;
    struct task *tasks;        /* one for each file */
    struct process *processes; /* indexed like the first task of each */
    struct link running;       /* from the oldest to the youngest */
    uint64_t line;             /* the last line number given out in the merged log */
    uint64_t conflicts;        /* calls that had to go ahead though their memory was still mapped */
    bool has_threads;
};

static struct task_log *log_of(const struct merger *merger, const struct task *task)
{
    return &merger->logs->of[task - merger->tasks];
}

/* Makes the following call the current one. A task with none left stops running. */
static bool advance(struct merger *merger, struct task *task)
{
    const uint64_t end = log_of(merger, task)->end;
    if (++task->number == end) {
        list_remove(&task->running);
        if (--task->process->threads == 0) {
            range_index_clear(&task->process->mapped.index);
        }
        return true;
    }
    task->current = task->following;
    task->due = task->current.time.start;
    task->first_line = 0;
    struct call_time *next = &task->following.time;
    if (task->number + 1 == end) {
        next->start = UINT64_MAX;
        return true;
    }
    const bool ok = task_logs_fetch(merger->logs, task->number + 1, &task->following, merger->sink);
    next->start = time_after(next->start, task->due);
    return ok;
}

/*
 * Starts a task at the time `now`, as a thread of `process`, or in a new process if that is null. A
 * task that has started already, or that has no calls, is left alone.
 */
static bool start(struct merger *merger, struct task *task, struct process *process, uint64_t now)
{
    const struct task_log *log = log_of(merger, task);
    if (task->process || log->first == log->end) {
        return true;
    }
    merger->has_threads |= process != NULL;
    if (!process) {
        process = &merger->processes[task - merger->tasks];
        range_set_init(&process->mapped, &merger->pool);
    }
    task->process = process;
    process->threads++;
    list_append(&merger->running, &task->running);
    if (!task_logs_fetch(merger->logs, log->first, &task->following, merger->sink)) {
        return false;
    }
    task->following.time.start = time_after(task->following.time.start, now);
    task->number = log->first - 1;
    return advance(merger, task);
}

/* Tasks with no parent and no exec are threads of one process, as they would be in a -f log. */
static bool start_orphans(struct merger *merger)
{
    struct process *shared = NULL;
    for (size_t i = merger->logs->count; i-- > 0;) {
        const struct task_log *log = &merger->logs->of[i];
        if (log->has_parent) {
            continue;
        }
        if (!start(merger, &merger->tasks[i], log->starts_with_exec ? NULL : shared, 0)) {
            return false;
        }
        shared = shared || log->starts_with_exec ? shared : merger->tasks[i].process;
    }
    return true;
}

/* Whether the call works on a range that should be mapped already. */
static bool names_memory(const struct call *call)
{
    if (call->error) {
        return false;
    }
    return call->kind == CALL_MUNMAP || call->kind == CALL_MPROTECT || call->kind == CALL_MREMAP ||
           call->kind == CALL_MADVISE || (call->kind == CALL_MMAP && (call->flags & CALL_FIXED));
}

/* Returns the addresses that must have been free for the call to give its result. */
static vmsim_range_t taken_by(const struct call *call)
{
    vmsim_range_t range = call_result_range(call);
    if ((call->kind != CALL_MMAP && call->kind != CALL_MREMAP) || (call->flags & CALL_FIXED) ||
        call->error) {
        range.end = range.start;
    } else if (call->kind == CALL_MREMAP && call->result == call->address) {
        range.start = min_u64(range.end, range.start + call->length);
    }
    return range;
}

/* Whether all of the range is mapped or, if `mapped` is false, all of it is unmapped. */
static bool is_all(const struct process *process, vmsim_range_t range, bool mapped)
{
    vmsim_range_t part;
    return range_is_empty(range) ||
           (range_set_leading(&process->mapped, range, &part) == mapped && part.end == range.end);
}

/*
 * Says why the task's current call cannot have happened yet. A call with a duration is never held
 * back: its overlaps reach the translator's queue, which orders them on the same evidence.
 */
static enum obstacle obstacle_to(const struct task *task)
{
    const struct call *call = &task->current.call;
    if (task->process->threads == 1 || task->current.time.duration > 0) {
        return NO_OBSTACLE;
    }
    if (call->kind == CALL_EXEC || (call->flags & CALL_ENDS_GROUP)) {
        return ENDS_OTHER_THREADS;
    }
    if (!is_all(task->process, taken_by(call), false)) {
        return TAKES_MAPPED_MEMORY;
    }
    return names_memory(call) && !is_all(task->process, call_argument_range(call), true)
               ? NAMES_UNMAPPED_MEMORY
               : NO_OBSTACLE;
}

static struct task *earliest(const struct merger *merger)
{
    struct task *best = NULL;
    for (struct link *at = merger->running.prev; at != &merger->running; at = at->prev) {
        struct task *task = CONTAINER_OF(at, struct task, running);
        best = !best || task->due < best->due ? task : best;
    }
    return best;
}

/*
 * Chooses the task that goes next. That is the earliest, unless its call meets an obstacle and
 * another thread of its process meets a weaker one.
 *
 * A call had run by the time its thread began the next, so it waits only for calls due by then. A
 * call that names memory began only after the call that mapped it, so it waits only for calls with
 * the same time.
 */
static struct task *choose(struct merger *merger)
{
    struct task *first = earliest(merger);
    struct task *best = first;
    enum obstacle least = obstacle_to(first);
    const uint64_t deadline =
        least == NAMES_UNMAPPED_MEMORY ? first->due : first->following.time.start;
    for (struct link *at = merger->running.prev; at != &merger->running; at = at->prev) {
        struct task *task = CONTAINER_OF(at, struct task, running);
        if (least == NO_OBSTACLE && best->due == first->due) {
            break;
        }
        if (task->process != first->process || task->due > deadline) {
            continue;
        }
        const enum obstacle obstacle = obstacle_to(task);
        if (obstacle < least || (obstacle == least && task->due < best->due)) {
            best = task;
            least = obstacle;
        }
    }
    merger->conflicts += least == TAKES_MAPPED_MEMORY;
    return best;
}

static void update_mapped(struct process *process, const struct call *call)
{
    if (call->error) {
        return;
    }
    if (call->kind == CALL_EXEC) {
        range_index_clear(&process->mapped.index);
    }
    if (call->kind == CALL_MUNMAP ||
        (call->kind == CALL_MREMAP && !(call->flags & CALL_KEEP_SOURCE))) {
        range_set_remove(&process->mapped, call_argument_range(call));
    }
    if (call->kind == CALL_MMAP || call->kind == CALL_MREMAP) {
        range_set_add(&process->mapped, call_result_range(call));
    }
}

/*
 * Gives the current call its first line. A clone's child starts here, as it may run before the
 * clone returns.
 */
static bool begin_call(struct merger *merger, struct task *task)
{
    const struct call *call = &task->current.call;
    const struct task_log *child =
        call->kind == CALL_CLONE ? task_logs_at(merger->logs, call->result) : NULL;
    task->first_line = ++merger->line;
    task->due = saturating_add(task->due, task->current.time.duration);
    return !child ||
           start(merger, &merger->tasks[child - merger->logs->of],
                 call->flags & CALL_MAKES_THREAD ? task->process : NULL, task->current.time.start);
}

static bool end_call(struct merger *merger, struct task *task)
{
    struct call *call = &task->current.call;
    call->first_line = task->first_line;
    call->last_line = task->first_line == merger->line ? merger->line : ++merger->line;
    update_mapped(task->process, call);
    if (task->process->mapped.out_of_memory) {
        return sink_out_of_memory(merger->sink, 0);
    }
    return sink_translate(merger->sink, call) && advance(merger, task);
}

static bool run_tasks(struct merger *merger)
{
    bool ok = true;
    while (ok && !list_is_empty(&merger->running)) {
        struct task *task = choose(merger);
        const bool begun = task->first_line != 0;
        ok = begun || begin_call(merger, task);
        if (ok && (begun || task->current.time.duration == 0)) {
            ok = end_call(merger, task);
        }
    }
    return ok;
}

static void explain_order(const struct merger *merger)
{
    const struct notes *notes = merger->sink->notes;
    note(notes, VMSIM_LEVEL_NOTE, 0, "read as the %zu file(s) of one strace -ff",
         merger->logs->count);
    if (merger->has_threads && merger->logs->detail != TIMES_FINE) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "the order of the threads' calls is inferred from their addresses, so peaks may be"
             " off; record with -ttt -T, or with -f");
    }
    if (merger->conflicts > 0) {
        note(notes, VMSIM_LEVEL_WARNING, 0,
             "%" PRIu64
             " call(s) got memory that is still mapped in the order found, and replace it",
             merger->conflicts);
    }
}

static bool merge(struct merger *merger)
{
    bool ok = start_orphans(merger) && run_tasks(merger);
    /* With reused pids, tasks can seem to be each other's parents, so none of them has started. */
    for (size_t i = 0; ok && i < merger->logs->count; i++) {
        ok = start(merger, &merger->tasks[i], NULL, 0) && run_tasks(merger);
    }
    if (ok) {
        explain_order(merger);
    }
    return ok;
}

bool strace_interleave(struct task_logs *logs, struct call_sink *sink)
{
    assert(logs->count > 0);
    struct merger merger = {.sink = sink,
                            .logs = logs,
                            .tasks = calloc(logs->count, sizeof *merger.tasks),
                            .processes = calloc(logs->count, sizeof *merger.processes)};
    list_init(&merger.running);
    const bool ok = merger.tasks && merger.processes
                        ? task_logs_finish(logs, sink) && merge(&merger)
                        : sink_out_of_memory(sink, 0);
    pool_destroy(&merger.pool);
    free(merger.tasks);
    free(merger.processes);
    return ok;
}
