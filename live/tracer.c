/*
 * The ptrace loop, which follows every task from one stop to the next.
 *
 * The tasks of one space make their watched calls one at a time. That puts the calls in the trace
 * in the kernel's order, and no search of the page tables sees a mapping that the trace lacks.
 *
 * Any task may be killed at any moment. A ptrace request then fails, and a wait reports the death.
 */
#include "live/tracer.h"

#include "live/calls.h"
#include "live/files.h"
#include "live/launch.h"
#include "live/steer.h"
#include "live/time_limit.h"
#include "live/waiter.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SYSCALL_STOP = SIGTRAP | 0x80, SIGNALLED_STATUS = 128 };

static void resume(pid_t tid, uint32_t signal_number)
{
    ptrace(PTRACE_CONT, tid, NULL, (unsigned long)signal_number);
}

static bool event_tid(pid_t tid, pid_t *reported)
{
    unsigned long message = 0;
    const bool ok = ptrace(PTRACE_GETEVENTMSG, tid, NULL, &message) == 0;
    *reported = (pid_t)message;
    return ok;
}

static bool syscall_info(const struct tracee *task, struct __ptrace_syscall_info *info)
{
    *info = (struct __ptrace_syscall_info){0};
    const bool ok = ptrace(PTRACE_GET_SYSCALL_INFO, task->tid, sizeof *info, info) > 0;
    if (!ok && errno != ESRCH) {
        task->tracer->result.error = errno;
    }
    return ok;
}

static bool index_task(struct tracee *task)
{
    return range_index_add_key(&task->tracer->tasks, (uint64_t)task->tid, task);
}

static void unindex_task(const struct tracee *task)
{
    range_index_take_key(&task->tracer->tasks, (uint64_t)task->tid);
}

static struct tracee *add_task(struct tracer *tracer, pid_t tid)
{
    struct tracee *task = pool_alloc(&tracer->pool, sizeof *task);
    if (task) {
        *task = (struct tracee){.tracer = tracer, .tid = tid};
    }
    if (!task || !index_task(task)) {
        tracer->result.error = ENOMEM;
        return NULL;
    }
    tracer->tasks_without_id++;
    return task;
}

static void give_id(struct tracee *task)
{
    task->id = ++task->tracer->last_id;
    task->tracer->tasks_without_id--;
}

static bool decode_request(struct tracee *task)
{
    struct __ptrace_syscall_info info;
    if (!syscall_info(task, &info)) {
        return false;
    }
    struct raw_syscall raw = {.arch = info.arch, .number = info.seccomp.nr};
    memcpy(raw.arguments, info.seccomp.args, sizeof raw.arguments);
    task->tracer->result.foreign_calls += !syscall_is_native(&raw);
    const bool matters = syscall_is_native(&raw) && syscall_decode(task->tid, &raw, &task->request);
    task->tracer->has_own_filter |= task->request.installs_filter;
    return matters;
}

/*
 * Tells whether the task is still stopped on entry to its call. One that was killed while it was
 * queued has moved on to its exit stop, and must not be resumed before a wait has reported that.
 */
static bool is_at_call(const struct tracee *task)
{
    struct __ptrace_syscall_info info;
    return syscall_info(task, &info) && info.op == PTRACE_SYSCALL_INFO_SECCOMP;
}

static bool has_failed(struct tracer *tracer)
{
    const struct mirror *mirror = tracer->options.mirror;
    if (tracer->result.error == 0 && mirror && mirror_has_failed(mirror)) {
        tracer->result.error = ECANCELED;
    }
    return tracer->result.error != 0;
}

/*
 * A stop costs more than all else that is done for a call. A munmap needs none on its return, if no
 * other task can act before this one's next stop: whether its range is free then shows how it went.
 */
static bool can_book_later(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    return call->kind == CALL_MUNMAP && !task->tracer->options.trace &&
           task->steering.state == STEERING_NONE && is_alone_in_space(task) &&
           mappings_are_quick(task->space->mappings) && is_aligned(call->address, TRACE_PAGE) &&
           call->length > 0 && call_argument_range(call).end <= task->space->marks.top;
}

static void begin_call(struct tracee *task)
{
    const bool was_queued = task->queued;
    task->queued = false;
    calls_begin(task);
    if (task->tracer->options.mirror) {
        steer_call(task);
    }
    /* An exec waits for the other threads to die, so it cannot make them wait. */
    const bool runs_alone = task->request.call.kind != CALL_EXEC;
    if (runs_alone) {
        task->space->task_in_call = task;
        task->tracer->clones_under_way += task->request.call.kind == CALL_CLONE;
    }
    task->owes_munmap = can_book_later(task);
    if (!has_failed(task->tracer) && (!was_queued || is_at_call(task))) {
        ptrace(runs_alone && !task->owes_munmap ? PTRACE_SYSCALL : PTRACE_CONT, task->tid, NULL,
               NULL);
    }
}

static bool is_in_call(const struct tracee *task)
{
    return task->space && task->space->task_in_call == task;
}

/*
 * Lets the next queued task of the space make its call. The task that has finished goes to the back
 * of the list, so that none starves.
 */
static void finish_call(struct tracee *task)
{
    assert(is_in_call(task));
    struct traced_space *space = task->space;
    space->task_in_call = NULL;
    task->tracer->clones_under_way -= task->request.call.kind == CALL_CLONE;
    list_remove(&task->in_space);
    list_append(&space->tasks, &task->in_space);
    for (struct link *link = space->tasks.next; link != &space->tasks && !space->task_in_call;
         link = link->next) {
        struct tracee *next = CONTAINER_OF(link, struct tracee, in_space);
        if (next->queued) {
            begin_call(next);
        }
    }
}

static void book_munmap(struct tracee *task)
{
    task->owes_munmap = false;
    if (mappings_overlap(task->space->mappings, task->tid,
                         call_argument_range(&task->request.call))) {
        calls_fail(task, ENOMEM);
    } else {
        calls_succeed(task, 0);
    }
    finish_call(task);
}

static void on_call_entry(struct tracee *task)
{
    if (!task->space || !decode_request(task)) {
        resume(task->tid, 0);
    } else if (task->request.call.kind == CALL_CLOSE) {
        /* A close changes no mapping and may block, so it neither waits nor makes others wait. */
        if (!task->is_guest) {
            files_close(task, task->request.closed);
        }
        resume(task->tid, 0);
    } else if (task->space->task_in_call) {
        task->queued = true;
    } else {
        begin_call(task);
    }
}

static void on_call_return(struct tracee *task)
{
    struct __ptrace_syscall_info info;
    if (!syscall_info(task, &info) || info.op != PTRACE_SYSCALL_INFO_EXIT) {
        return;
    }
    const bool is_over = !task->tracer->options.mirror || steer_return(task, info.exit.rval);
    /* Only a search for touches needs the task to stand still, since its mappings cannot change. */
    const bool stays_stopped = task->tracer->options.trace != NULL;
    if (!stays_stopped) {
        resume(task->tid, 0);
    }
    if (is_over && info.exit.is_error) {
        calls_fail(task, (uint64_t)-info.exit.rval);
    } else if (is_over) {
        calls_succeed(task, (uint64_t)info.exit.rval);
    }
    if (stays_stopped) {
        resume(task->tid, 0);
    }
    finish_call(task);
}

/* The child's first stop and its parent's report come in either order. It runs after both. */
static void on_clone(struct tracee *parent)
{
    pid_t tid;
    if (event_tid(parent->tid, &tid) && tid != 0) {
        struct tracee *waiting = find_task(parent->tracer, tid);
        struct tracee *child = waiting ? waiting : add_task(parent->tracer, tid);
        if (child) {
            give_id(child);
            calls_clone(parent, child);
        }
        if (waiting) {
            resume(tid, 0);
        }
    }
    resume(parent->tid, 0);
    finish_call(parent);
}

/*
 * Starts the children that no parent will report, because the parent was killed or runs another
 * instruction set. Each is recorded as if it had just called exec, with the mappings that it has.
 */
static void adopt_orphans(struct tracer *tracer)
{
    struct range_cursor cursor;
    for (uint64_t key = 0; tracer->tasks_without_id > 0 && tracer->clones_under_way == 0 &&
                           range_index_seek(&tracer->tasks, key, &cursor);
         key = range_at(&cursor).end) {
        struct tracee *task = item_at(&cursor);
        if (task->id == 0) {
            give_id(task);
            calls_adopt(task);
            resume(task->tid, 0);
        }
    }
}

static void end_task(struct tracee *task, bool has_memory)
{
    task->queued = false;
    if (is_in_call(task)) {
        finish_call(task);
    }
    if (task->space) {
        calls_exit(task, has_memory);
    }
    task->tracer->tasks_without_id -= task->id == 0;
    unindex_task(task);
    pool_free(&task->tracer->pool, task, sizeof *task);
}

/* A thread that calls exec takes over its leader's tid. */
static void on_exec(struct tracer *tracer, pid_t tid)
{
    pid_t former_tid;
    struct tracee *task = event_tid(tid, &former_tid) ? find_task(tracer, former_tid) : NULL;
    if (task && former_tid != tid) {
        struct tracee *leader = find_task(tracer, tid);
        if (leader) {
            end_task(leader, false);
        }
        unindex_task(task);
        task->tid = tid;
        tracer->result.error = index_task(task) ? tracer->result.error : ENOMEM;
    }
    if (task) {
        tracer->result.started = true;
        calls_exec(task);
    }
    resume(tid, 0);
}

static void on_stop(struct tracer *tracer, pid_t tid, int event, uint32_t signal_number)
{
    struct tracee *task = find_task(tracer, tid);
    const bool made_child =
        event == PTRACE_EVENT_CLONE || event == PTRACE_EVENT_FORK || event == PTRACE_EVENT_VFORK;
    if (task && task->owes_munmap) {
        book_munmap(task);
    }
    if (event == PTRACE_EVENT_EXEC) {
        on_exec(tracer, tid);
    } else if (event == PTRACE_EVENT_EXIT) {
        if (task) {
            end_task(task, true);
        }
        resume(tid, 0);
    } else if (!task) {
        add_task(tracer, tid);
    } else if (event == PTRACE_EVENT_SECCOMP) {
        on_call_entry(task);
    } else if (made_child && is_in_call(task)) {
        on_clone(task);
    } else if (signal_number == SYSCALL_STOP && is_in_call(task)) {
        on_call_return(task);
    } else if (event == PTRACE_EVENT_STOP && signal_number != SIGTRAP) {
        /* Job control has stopped it, and it stays so until SIGCONT. */
        ptrace(PTRACE_LISTEN, tid, NULL, NULL);
    } else {
        resume(tid, event == 0 ? signal_number : 0);
    }
}

static void on_death(struct tracer *tracer, pid_t tid, int status, pid_t *command)
{
    struct tracee *task = find_task(tracer, tid);
    if (task) {
        end_task(task, false);
    }
    if (tid == *command) {
        tracer->result.signal_number = WIFEXITED(status) ? 0 : WTERMSIG(status);
        tracer->result.exit_status =
            WIFEXITED(status) ? WEXITSTATUS(status) : SIGNALLED_STATUS + WTERMSIG(status);
        launch_forget_child();
        *command = 0;
    }
}

static void kill_tasks(const struct tracer *tracer)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&tracer->tasks, 0, &cursor); more;
         more = range_index_next(&tracer->tasks, &cursor)) {
        const struct tracee *task = item_at(&cursor);
        kill(task->tid, SIGKILL);
    }
}

/* Ends every task, with those that are only now being made, and waits until all are gone. */
static void kill_and_reap(struct tracer *tracer, pid_t *command)
{
    int status;
    time_limit_stop();
    kill_tasks(tracer);
    if (*command != 0) {
        kill(*command, SIGKILL);
    }
    for (pid_t tid; (tid = waitpid(-1, &status, __WALL)) > 0;) {
        if (WIFSTOPPED(status)) {
            struct tracee *task = find_task(tracer, tid);
            if (task && status >> 16 == PTRACE_EVENT_EXIT) {
                end_task(task, true);
            }
            kill(tid, SIGKILL);
            resume(tid, 0);
        } else {
            on_death(tracer, tid, status, command);
        }
    }
}

static void follow_tasks(struct tracer *tracer, pid_t command)
{
    struct waiter waiter = {0};
    while (!has_failed(tracer) && !time_limit_has_passed()) {
        int status;
        const pid_t tid = waiter_next(&waiter, &status);
        if (tid < 0 && errno != EINTR) {
            return;
        }
        if (tid > 0 && WIFSTOPPED(status)) {
            on_stop(tracer, tid, status >> 16, WSTOPSIG(status));
        } else if (tid > 0) {
            on_death(tracer, tid, status, &command);
        }
        adopt_orphans(tracer);
    }
    tracer->result.timed_out = !has_failed(tracer);
    kill_and_reap(tracer, &command);
}

static uint64_t children_user_ns(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_CHILDREN, &usage);
    return (uint64_t)(usage.ru_utime.tv_sec * 1000000 + usage.ru_utime.tv_usec) * 1000;
}

/* Each space takes two descriptors. Returns the limit to put back, which a next command inherits.
 */
static struct rlimit allow_all_descriptors(void)
{
    struct rlimit usual = {0};
    getrlimit(RLIMIT_NOFILE, &usual);
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){usual.rlim_max, usual.rlim_max});
    return usual;
}

static void follow_command(struct tracer *tracer, pid_t child)
{
    const struct rlimit descriptors = allow_all_descriptors();
    const uint64_t earlier_user_ns = children_user_ns();
    range_index_init(&tracer->tasks, &tracer->pool, RANGE_LOOK_UP_ONLY);
    struct tracee *first = add_task(tracer, child);
    if (first) {
        give_id(first);
    }
    time_limit_start(tracer->options.time_limit_ns);
    follow_tasks(tracer, child);
    time_limit_stop();
    for (struct range_cursor left; range_index_seek(&tracer->tasks, 0, &left);) {
        end_task(item_at(&left), false);
    }
    /* One count loses part of a tick for each task, and the other the children nobody waited for.
     */
    uint64_t *user_ns = &tracer->result.measured.user_ns;
    *user_ns = max_u64(*user_ns, children_user_ns() - earlier_user_ns);
    tracer->result.interrupted = launch_was_interrupted();
    pool_destroy(&tracer->pool);
    setrlimit(RLIMIT_NOFILE, &descriptors);
}

struct tracer_result tracer_follow(char *const *command, const struct tracer_options *options)
{
    if (sysconf(_SC_PAGESIZE) != TRACE_PAGE) {
        return (struct tracer_result){.error = ENOTSUP};
    }
    const pid_t child = launch_traced(command, &options->launch);
    if (child < 0) {
        return (struct tracer_result){.error = errno};
    }
    struct tracer tracer = {.options = *options};
    if (options->trace) {
        tracer.writer = text_begin(options->trace);
    }
    follow_command(&tracer, child);
    if (options->trace) {
        const struct measurements *measured = &tracer.result.measured;
        text_write_skipped(&tracer.writer, measured->failed_calls, 0);
        fprintf(options->trace, "# The kernel's highest VmPTE, in bytes: %" PRIu64 "\n",
                measured->peak_table_bytes);
    }
    return tracer.result;
}
