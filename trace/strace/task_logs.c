#include "trace/strace/task_logs.h"

#include "base/scratch.h"
#include "trace/events/limits.h"
#include "trace/io/errno_text.h"
#include "trace/strace/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct reading {
    struct task_logs *logs;
    struct call_sink *sink;
};

static bool scratch_failed(const struct call_sink *sink)
{
    return note_error(sink->notes,
                      "cannot keep the calls in a temporary file (set TMPDIR to choose where): %s",
                      errno_text(errno));
}

static bool keep_call(void *context, const struct call *call)
{
    struct reading *reading = context;
    struct task_logs *logs = reading->logs;
    struct task_log *log = &logs->of[logs->count - 1];
    /*
     * The only exit with a pid is the notice, in a leader's file, that a thread has called exec and
     * taken over. It can be dropped, because the exec that follows ends that thread.
     */
    if (call->pid != 0 && call->kind == CALL_EXIT) {
        return true;
    }
    if (call->pid != 0) {
        note(reading->sink->notes, VMSIM_LEVEL_ERROR, call->last_line,
             "the line has a pid, so this file is not from strace -ff; give it its own name as an "
             "INPUT");
        return false;
    }
    struct timed_call timed = {*call, time_of_line(reading->sink->lines->line)};
    timed.call.pid = log->pid;
    logs->detail = timed.time.detail < logs->detail ? timed.time.detail : logs->detail;
    log->starts_with_exec |= log->end == log->first && call->kind == CALL_EXEC;
    log->end = ++logs->calls;
    return fwrite(&timed, sizeof timed, 1, logs->scratch) == 1 || scratch_failed(reading->sink);
}

static bool add_log(struct task_logs *logs, const char *name, uint32_t pid, struct call_sink *sink)
{
    if (logs->count == MAX_TASKS) {
        return note_error(sink->notes, PAST_LIMIT(MAX_TASKS, "tasks"));
    }
    if (!logs->scratch) {
        logs->detail = TIMES_FINE;
        logs->scratch = scratch_open();
    }
    if (!logs->scratch) {
        return scratch_failed(sink);
    }
    if (logs->count == logs->capacity) {
        struct task_log *larger = reallocarray(logs->of, 2 * logs->count + 1, sizeof *larger);
        if (!larger) {
            return sink_out_of_memory(sink, 0);
        }
        logs->of = larger;
        logs->capacity = 2 * logs->count + 1;
    }
    struct task_log *log = &logs->of[logs->count++];
    *log = (struct task_log){strdup(name), pid, .first = logs->calls, .end = logs->calls};
    return log->name || sink_out_of_memory(sink, 0);
}

/* Meanwhile the sink sends its calls to keep_call. */
bool task_logs_read_lines(struct task_logs *logs, const char *name, uint32_t pid,
                          struct call_sink *sink)
{
    if (!add_log(logs, name, pid, sink)) {
        return false;
    }
    sink->interceptor = (struct call_interceptor){keep_call, &(struct reading){logs, sink}};
    const bool ok = sink_read_lines(sink, strace_read);
    sink->interceptor = (struct call_interceptor){0};
    return ok;
}

bool task_logs_read_files(struct task_logs *logs, const struct task_files *files,
                          struct call_sink *sink)
{
    const struct notes *notes = sink->notes;
    bool ok = true;
    for (size_t i = 0; ok && i < files->count; i++) {
        const struct task_file *file = &files->of[i];
        struct line_reader lines;
        sink->notes = &(struct notes){notes->sink, file->path};
        ok = sink_open_file(sink, file->path, &lines);
        if (ok) {
            ok = task_logs_read_lines(logs, file->path, file->pid, sink);
            sink_close_file(sink);
        }
        sink->notes = notes;
    }
    return ok;
}

static int compare_pids(const void *a, const void *b)
{
    const struct task_log *left = a;
    const struct task_log *right = b;
    return (left->pid > right->pid) - (left->pid < right->pid);
}

struct task_log *task_logs_at(const struct task_logs *logs, uint64_t pid)
{
    return pid > UINT32_MAX ? NULL
                            : bsearch(&(struct task_log){.pid = (uint32_t)pid}, logs->of,
                                      logs->count, sizeof *logs->of, compare_pids);
}

/* An archive has its files in any order, so a child's is known to be missing only at the end. */
static bool find_parents(struct task_logs *logs, const struct call_sink *sink)
{
    if (fseeko(logs->scratch, 0, SEEK_SET) != 0) {
        return scratch_failed(sink);
    }
    uint64_t missing = 0;
    for (uint64_t i = 0; i < logs->calls; i++) {
        struct timed_call timed;
        if (fread(&timed, sizeof timed, 1, logs->scratch) != 1) {
            return scratch_failed(sink);
        }
        if (timed.call.kind != CALL_CLONE) {
            continue;
        }
        struct task_log *child = task_logs_at(logs, timed.call.result);
        if (child) {
            child->has_parent = true;
        }
        missing += !child;
    }
    if (missing > 0) {
        note(sink->notes, VMSIM_LEVEL_WARNING, 0,
             "%" PRIu64 " task(s) were started but have no file, so their memory is missing; "
             "strace -ff writes one for each",
             missing);
    }
    return true;
}

bool task_logs_finish(struct task_logs *logs, const struct call_sink *sink)
{
    qsort(logs->of, logs->count, sizeof *logs->of, compare_pids);
    for (const struct task_log *log = logs->of + 1; log < logs->of + logs->count; log++) {
        if (log[-1].pid == log->pid) {
            return note_error(sink->notes, "%s and %s are files of the same task; remove one",
                              log[-1].name, log->name);
        }
    }
    if (!find_parents(logs, sink)) {
        return false;
    }
    size_t programs = 0;
    for (size_t i = 0; i < logs->count; i++) {
        programs += logs->of[i].starts_with_exec && !logs->of[i].has_parent;
    }
    if (programs > 1) {
        note(sink->notes, VMSIM_LEVEL_WARNING, 0,
             "%zu programs here have no parent; are files of an earlier run among them?", programs);
    }
    return true;
}

bool task_logs_fetch(const struct task_logs *logs, uint64_t number, struct timed_call *call,
                     const struct call_sink *sink)
{
    if (pread(fileno(logs->scratch), call, sizeof *call, (off_t)(number * sizeof *call)) !=
        (ssize_t)sizeof *call) {
        return scratch_failed(sink);
    }
    call->time = logs->detail == TIMES_NONE ? (struct call_time){0} : call->time;
    return true;
}

void task_logs_destroy(struct task_logs *logs)
{
    if (logs->scratch) {
        fclose(logs->scratch);
    }
    for (size_t i = 0; i < logs->count; i++) {
        free(logs->of[i].name);
    }
    free(logs->of);
}
