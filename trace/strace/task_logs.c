#include "trace/strace/task_logs.h"

#include "base/scratch.h"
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
    size_t file;
    uint64_t calls;
    uint64_t missing_files;
};

static bool scratch_failed(const struct call_sink *sink)
{
    return note_error(sink->notes,
                      "cannot keep the calls in a temporary file (set TMPDIR to choose where): %s",
                      errno_text(errno));
}

static void record_child(struct reading *reading, uint64_t pid)
{
    const struct task_files *files = reading->logs->files;
    const struct task_file *child = task_files_at(files, pid);
    if (child) {
        reading->logs->of[child - files->of].has_parent = true;
    } else {
        reading->missing_files++;
    }
}

static bool keep_call(void *context, const struct call *call)
{
    struct reading *reading = context;
    struct task_logs *logs = reading->logs;
    struct task_log *log = &logs->of[reading->file];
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
    timed.call.pid = logs->files->of[reading->file].pid;
    logs->detail = timed.time.detail < logs->detail ? timed.time.detail : logs->detail;
    log->starts_with_exec |= reading->calls == log->first && call->kind == CALL_EXEC;
    if (call->kind == CALL_CLONE) {
        record_child(reading, call->result);
    }
    reading->calls++;
    return fwrite(&timed, sizeof timed, 1, logs->scratch) == 1 || scratch_failed(reading->sink);
}

/* Reads one file. Meanwhile the sink sends its calls to keep_call, and its notes name that file. */
static bool read_one(struct reading *reading)
{
    const struct task_file *file = &reading->logs->files->of[reading->file];
    struct task_log *log = &reading->logs->of[reading->file];
    struct call_sink *sink = reading->sink;
    if (reading->file > 0 && file[-1].pid == file->pid) {
        return note_error(sink->notes, "%s and %s are files of the same task; remove one",
                          file[-1].path, file->path);
    }
    const struct call_sink saved = *sink;
    sink->notes = &(struct notes){saved.notes->sink, file->path};
    sink->interceptor = (struct call_interceptor){keep_call, reading};
    log->first = reading->calls;
    const bool ok = sink_read_file(sink, file->path, strace_read);
    log->end = reading->calls;
    sink->notes = saved.notes;
    sink->interceptor = saved.interceptor;
    return ok;
}

static void warn_of_odd_files(const struct reading *reading)
{
    const struct task_logs *logs = reading->logs;
    size_t programs = 0;
    for (size_t i = 0; i < logs->files->count; i++) {
        programs += logs->of[i].starts_with_exec && !logs->of[i].has_parent;
    }
    if (programs > 1) {
        note(reading->sink->notes, VMSIM_LEVEL_WARNING, 0,
             "%zu programs here have no parent; are files of an earlier run among them?", programs);
    }
    if (reading->missing_files > 0) {
        note(reading->sink->notes, VMSIM_LEVEL_WARNING, 0,
             "%" PRIu64 " task(s) were started but have no file", reading->missing_files);
    }
}

bool task_logs_read(struct task_logs *logs, const struct task_files *files, struct call_sink *sink)
{
    *logs = (struct task_logs){files, calloc(files->count, sizeof *logs->of), scratch_open(),
                               TIMES_FINE};
    if (!logs->scratch || !logs->of) {
        return logs->of ? scratch_failed(sink) : sink_out_of_memory(sink, 0);
    }
    struct reading reading = {.logs = logs, .sink = sink};
    for (; reading.file < files->count; reading.file++) {
        if (!read_one(&reading)) {
            return false;
        }
    }
    warn_of_odd_files(&reading);
    return fflush(logs->scratch) == 0 || scratch_failed(sink);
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
    free(logs->of);
}
