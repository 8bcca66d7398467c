/* What the tracer knows about the tasks that it follows. */
#ifndef LIVE_STATE_H
#define LIVE_STATE_H

#include "base/list.h"
#include "live/fault_ring.h"
#include "live/mappings.h"
#include "live/marks.h"
#include "live/mirror.h"
#include "live/pagemap.h"
#include "live/proc.h"
#include "live/registers.h"
#include "live/syscalls.h"
#include "live/tracer_types.h"
#include "trace/text/writer.h"

/* The kernel's own figures for a space. Those that have not been read are 0. */
struct kernel_peaks {
    uint64_t table_bytes;
    uint64_t anonymous_bytes;
};

/* See mapping_count.h. */
struct mapping_count {
    uint64_t latest; /* 0 until the mappings have been counted */
    uint64_t peak;
    uint64_t most_now;  /* the most that the calls since the latest count can have made of it */
    uint64_t most_ever; /* the most that there can have been before any call */
    uint64_t calls_since_reading;
    vmsim_range_t changed;  /* by the call under way */
    uint64_t starts_before; /* the mappings that started in that call's ranges */
};

struct traced_space {
    struct link tasks;
    struct link relatives;       /* a ring of the live spaces that forks relate */
    struct tracee *task_in_call; /* the one task that is inside a watched call, or null */
    struct pagemap pagemap;
    struct mappings mappings;
    struct pool pool;
    struct marks marks;
    struct range_index files; /* descriptor to struct open_file */
    uint64_t stack_start;     /* of the main stack */
    uint64_t heap_end;
    bool missed_faults; /* a fault event may have been lost since the last whole search */
    struct kernel_peaks searched_peaks; /* as they stood at that search */
    struct kernel_peaks peaks;
    struct mapping_count count;
};

enum steering_state {
    STEERING_NONE,
    STEERING_PLACED,            /* the call has been rewritten */
    STEERING_REFUSED,           /* the call is being made to fail */
    STEERING_LEFT_TO_KERNEL,    /* the call needs an address, and runs as it is */
    STEERING_REPEATS_UNSTEERED, /* the next call is to be left to the kernel */
};

/* What steer.c has done to a task's call. */
struct steering {
    enum steering_state state;
    enum answer_kind answer;     /* the mirror's, until it has been used or dropped */
    vmsim_failure_cause_t cause; /* of a refusal */
    vmsim_range_t target;
    struct registers saved;
};

struct tracee {
    struct tracer *tracer;
    pid_t tid;
    uint32_t id;                /* in the trace; 0 until its parent has reported it */
    struct traced_space *space; /* null until then, and before the command's own exec */
    struct link in_space;
    struct fault_ring faults;
    struct request request; /* the watched call that it is making, or waiting to make */
    struct steering steering;
    uint64_t faults_before_exec; /* which were vmsim's own, in the first task */
    bool owes_munmap; /* it has run on from that call, which is to be booked at its next stop */
    bool queued;      /* stopped on entry to a call, while another task's call runs */
    bool is_guest; /* it shares the space, as after vfork, but has its own descriptors and limits */
};

struct tracer {
    struct tracer_options options;
    struct tracer_result result;
    struct text_writer writer;
    struct pool pool;
    struct range_index tasks; /* tid to struct tracee */
    uint32_t last_id;
    uint32_t tasks_without_id;
    uint32_t clones_under_way;
    uint32_t last_file;
    uint64_t lines_read;   /* from /proc, to count mappings */
    uint64_t lines_earned; /* by the calls so far, for that purpose */
    struct status_file status;
    bool has_own_filter; /* some task has installed a seccomp filter of its own */
};

static inline struct tracee *find_task(const struct tracer *tracer, pid_t tid)
{
    return range_index_find(&tracer->tasks, (uint64_t)tid);
}

/* A live space has at least one task. */
static inline struct tracee *first_task_of(const struct traced_space *space)
{
    return CONTAINER_OF(space->tasks.next, struct tracee, in_space);
}

static inline bool is_alone_in_space(const struct tracee *task)
{
    const struct link *tasks = &task->space->tasks;
    return tasks->next->next == tasks;
}

/* The pages between the break and where a brk asks to put it. */
static inline vmsim_range_t break_range(const struct traced_space *space, uint64_t address)
{
    const uint64_t end = align_up(address, TRACE_PAGE);
    return address == 0 || space->heap_end == 0
               ? (vmsim_range_t){0, 0}
               : (vmsim_range_t){min_u64(space->heap_end, end), max_u64(space->heap_end, end)};
}

/* Gives a call to the trace and the mirror, on the task's behalf. */
static inline void write_call(const struct tracee *task, struct call call)
{
    call.pid = task->id;
    if (task->tracer->options.trace) {
        text_write_call(&task->tracer->writer, &call);
    }
    if (task->tracer->options.mirror) {
        mirror_follow(task->tracer->options.mirror, &call);
    }
}

static inline void write_setting(const struct tracee *task, enum setting_kind kind, uint64_t value)
{
    write_call(task,
               (struct call){.kind = CALL_SETTING, .setting = {.kind = kind, .value = value}});
}

#endif
