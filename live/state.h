/* What the recorder knows about the tasks that it follows. */
#ifndef LIVE_STATE_H
#define LIVE_STATE_H

#include "base/list.h"
#include "base/range/range_set.h"
#include "live/fault_ring.h"
#include "live/pagemap.h"
#include "live/record_types.h"
#include "live/syscalls.h"
#include "trace/text/writer.h"

/*
 * The kernel grows the main stack without a system call. The recorder learns of it when a page
 * between `floor` and `start` turns out to be in use.
 */
struct main_stack {
    uint64_t start;
    uint64_t floor; /* the highest end of any mapping made below it */
    struct content content;
};

/* What the recorder needs to know of a space's layout. A fork copies it to the child. */
struct traced_layout {
    struct main_stack stack;
    uint64_t heap_end;
    uint64_t top; /* no mapping ends above this */
};

struct traced_space {
    struct link tasks;
    struct tracee *task_in_call; /* the one task that is inside a watched call, or null */
    struct traced_layout layout;
    struct pagemap pagemap;
    struct pool pool;
    struct range_set recorded_touches; /* pages whose touch is in the trace and still holds */
    struct range_set write_only;       /* mappings in which a replay would refuse a read */
    bool missed_faults; /* a fault event may have been lost since the last whole search */
    uint64_t peak_page_table_bytes;
};

struct tracee {
    struct recorder *recorder;
    pid_t tid;
    uint32_t id;                /* in the trace; 0 until its parent has reported it */
    struct traced_space *space; /* null until then, and before the command's own exec */
    struct link in_space;
    struct fault_ring faults;
    struct request request; /* the watched call that it is making, or waiting to make */
    bool queued;            /* stopped on entry to a call, while another task's call runs */
};

struct recorder {
    struct record_options options;
    struct record_result result;
    struct text_writer writer;
    struct pool pool;
    struct range_index tasks; /* tid to struct tracee */
    uint32_t last_id;
    uint32_t tasks_without_id;
    uint32_t clones_under_way;
    uint64_t failed_calls;
    uint64_t peak_page_table_bytes;
};

/* Writes one line of the trace on the task's behalf. */
static inline void write_call(const struct tracee *task, struct call call)
{
    call.pid = task->id;
    text_write_call(&task->recorder->writer, &call);
}

#endif
