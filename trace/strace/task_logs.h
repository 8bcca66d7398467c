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
    uint64_t first; /* its calls have the numbers [first, end) */
    uint64_t end;
    bool has_parent; /* a clone in one of the files returned its pid */
    bool starts_with_exec;
};

struct task_logs {
    const struct task_files *files;
    struct task_log *of; /* one for each file */
    FILE *scratch;
    enum time_detail detail; /* of the call with the least detailed time */
};

/*
 * Reads all the files. Returns false after reporting an error. The caller must call
 * task_logs_destroy in either case.
 */
bool task_logs_read(struct task_logs *logs, const struct task_files *files, struct call_sink *sink);

/*
 * Reads back the call with this number. If any call has no time, all come back without one. Returns
 * false after reporting an error.
 */
bool task_logs_fetch(const struct task_logs *logs, uint64_t number, struct timed_call *call,
                     const struct call_sink *sink);

void task_logs_destroy(struct task_logs *logs);

#endif
