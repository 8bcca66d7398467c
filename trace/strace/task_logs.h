/*
 * Reads and stores the calls in the files of one `strace -ff`. A build leaves thousands of files,
 * so they are read one at a time, and their calls wait in a scratch file until they can be put in
 * order.
 */
#ifndef TRACE_STRACE_TASK_LOGS_H
#define TRACE_STRACE_TASK_LOGS_H

#include "trace/events/call_sink.h"
#include "trace/strace/task_files.h"
#include "trace/strace/times.h"

struct timed_call {
    struct call call;
    struct call_time time;
};

/* What is known of one task's file. */
struct task_log {
    char *name;
    uint32_t pid;
    uint64_t first; /* its calls have the numbers [first, end) */
    uint64_t end;
    bool has_parent; /* a clone in one of the files returned its pid */
    bool starts_with_exec;
};

/* All zeros is an empty set. The caller must call task_logs_destroy, even after an error. */
struct task_logs {
    struct task_log *of; /* one for each file, which task_logs_finish sorts by pid */
    size_t count;
    size_t capacity;
    uint64_t calls;
    FILE *scratch;
    enum time_detail detail; /* of the call with the least detailed time */
};

/* Each of these three returns false after reporting an error. */

/* Reads files from disk. */
bool task_logs_read_files(struct task_logs *logs, const struct task_files *files,
                          struct call_sink *sink);

/* Reads the lines that the sink has open, as the file of the task with this pid. */
bool task_logs_read_lines(struct task_logs *logs, const char *name, uint32_t pid,
                          struct call_sink *sink);

/* Follows the last file, of which there must be one, and finds which tasks have parents. */
bool task_logs_finish(struct task_logs *logs, const struct call_sink *sink);

/* Returns the log of the task with this pid, or null if it has none. */
struct task_log *task_logs_at(const struct task_logs *logs, uint64_t pid);

/*
 * Reads back the call with this number. If any call has no time, all come back without one. Returns
 * false after reporting an error.
 */
bool task_logs_fetch(const struct task_logs *logs, uint64_t number, struct timed_call *call,
                     const struct call_sink *sink);

void task_logs_destroy(struct task_logs *logs);

#endif
