#include "live/peaks.h"

#include "live/proc.h"

static void raise_to(uint64_t *peak, uint64_t value)
{
    *peak = max_u64(*peak, value);
}

/* A thread's file shows its whole process, so the one that is open may save opening another. */
static pid_t task_to_read(const struct tracee *task)
{
    const struct tracee *open = find_task(task->tracer, task->tracer->status.tid);
    const bool is_sibling =
        open && open->space == task->space && !open->is_guest && !task->is_guest;
    return is_sibling ? open->tid : task->tid;
}

void peaks_read_memory(const struct tracee *task)
{
    struct kernel_peaks *peaks = &task->space->peaks;
    struct measurements *measured = &task->tracer->result.measured;
    const struct memory_status status = proc_status_read(&task->tracer->status, task_to_read(task));
    raise_to(&peaks->table_bytes, status.table_bytes);
    raise_to(&peaks->anonymous_bytes, status.anonymous_bytes);
    raise_to(&measured->peak_anonymous_bytes, status.anonymous_bytes);
    raise_to(&measured->peak_table_bytes, status.table_bytes);
    raise_to(&measured->peak_mapped_bytes, status.peak_mapped_bytes);
    raise_to(&measured->peak_resident_bytes, status.peak_resident_bytes);
}

void peaks_write(const struct tracee *task)
{
    const struct kernel_peaks *peaks = &task->space->peaks;
    const struct mapping_count *count = &task->space->count;
    struct tracer_result *result = &task->tracer->result;
    if (count->peak > 0) {
        raise_to(&result->uncounted_mappings, max_u64(count->most_ever, count->peak) - count->peak);
        raise_to(&result->measured.peak_mappings, count->peak);
        write_setting(task, SETTING_SEEN_MAPPINGS, count->peak);
    }
    if (peaks->table_bytes > 0) {
        write_setting(task, SETTING_SEEN_TABLE_BYTES, peaks->table_bytes);
    }
    if (peaks->anonymous_bytes > 0) {
        write_setting(task, SETTING_SEEN_ANONYMOUS_BYTES, peaks->anonymous_bytes);
    }
}

void peaks_keep_final(const struct tracee *task)
{
    raise_to(&task->tracer->result.measured.final_mappings, task->space->count.latest);
}

void peaks_add_usage(const struct tracee *task)
{
    struct measurements *measured = &task->tracer->result.measured;
    const struct task_usage usage = proc_task_usage(task->tid);
    measured->faults += usage.faults - min_u64(usage.faults, task->faults_before_exec);
    measured->user_ns += usage.user_ns;
}
