/* What the recorder knows about the tasks that it follows. */
#ifndef LIVE_STATE_H
#define LIVE_STATE_H

#include "base/list.h"
#include "live/fault_ring.h"
#include "live/marks.h"
#include "live/pagemap.h"
#include "live/record_types.h"
#include "live/syscalls.h"
#include "trace/text/writer.h"

/* The kernel's own figures for a space. Those that have not been read are 0. */
struct kernel_peaks {
    uint64_t table_bytes;
    uint64_t anonymous_bytes;
    uint64_t mappings;
    uint64_t last_count; /* of mappings, when they were last counted */
    uint64_t most_now;   /* the most that the calls since then can have made of that */
    uint64_t most_ever;  /* the most that there can have been before any call */
};

struct traced_space {
    struct link tasks;
    struct link relatives;       /* a ring of the live spaces that forks relate */
    struct tracee *task_in_call; /* the one task that is inside a watched call, or null */
    struct pagemap pagemap;
    struct pool pool;
    struct marks marks;
    struct range_index files; /* descriptor to struct open_file */
    uint64_t stack_start;     /* of the main stack */
    uint64_t heap_end;
    bool missed_faults; /* a fault event may have been lost since the last whole search */
    struct kernel_peaks searched_peaks; /* as they stood at that search */
    struct kernel_peaks peaks;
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
    bool is_guest; /* it shares the space, as after vfork, but has its own descriptors and limits */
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
    uint32_t last_file;
    uint64_t failed_calls;
    uint64_t lines_read;   /* from /proc, to count mappings */
    uint64_t lines_earned; /* by the calls so far, for that purpose */
    uint64_t peak_page_table_bytes;
};

/* A live space has at least one task. */
static inline struct tracee *first_task_of(const struct traced_space *space)
{
    return CONTAINER_OF(space->tasks.next, struct tracee, in_space);
}

/* Writes one line of the trace on the task's behalf. */
static inline void write_call(const struct tracee *task, struct call call)
{
    call.pid = task->id;
    text_write_call(&task->recorder->writer, &call);
}

static inline void write_setting(const struct tracee *task, enum setting_kind kind, uint64_t value)
{
    write_call(task,
               (struct call){.kind = CALL_SETTING, .setting = {.kind = kind, .value = value}});
}

#endif
