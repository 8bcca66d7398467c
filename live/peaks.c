#include "live/peaks.h"

#include "live/proc.h"

/* A recording may read this many lines of /proc/PID/maps, and so many more for each call. */
enum { FREE_LINES = 1 << 20, LINES_PER_CALL = 256 };

void peaks_read_memory(const struct tracee *task)
{
    struct kernel_peaks *peaks = &task->space->peaks;
    const uint64_t tables = proc_status_bytes(task->tid, "VmPTE:");
    peaks->table_bytes = max_u64(peaks->table_bytes, tables);
    peaks->anonymous_bytes =
        max_u64(peaks->anonymous_bytes, proc_status_bytes(task->tid, "RssAnon:"));
    task->recorder->peak_page_table_bytes = max_u64(task->recorder->peak_page_table_bytes, tables);
}

void peaks_count_mappings(const struct tracee *task)
{
    struct kernel_peaks *peaks = &task->space->peaks;
    if (peaks->mappings != 0 && peaks->most_now <= peaks->mappings) {
        return;
    }
    const uint64_t count = proc_count_mappings(task->tid);
    if (count > 0) {
        peaks->most_now = peaks->last_count = count;
        peaks->mappings = max_u64(peaks->mappings, count);
        task->recorder->lines_read += count;
    }
}

static bool can_change_count(const struct call *call)
{
    switch (call->kind) {
    case CALL_MADVISE:
        return call->content.advice != ADVICE_NONE && !drops_pages(call->content.advice);
    case CALL_BRK:
        return call->address != 0;
    case CALL_SETTING:
        return call->setting.kind == SETTING_LOCK_ALL;
    default:
        return is_memory_call(call->kind);
    }
}

/* A call can split a mapping at each end of its range, and mremap has two ranges. */
static uint64_t largest_rise(const struct call *call)
{
    if (call->kind == CALL_MREMAP) {
        return 3;
    }
    const bool splits_twice =
        (call->flags & CALL_FIXED) || call->kind == CALL_MPROTECT || call->kind == CALL_MADVISE;
    return splits_twice ? 2 : 1;
}

void peaks_before_call(const struct tracee *task)
{
    struct recorder *recorder = task->recorder;
    struct kernel_peaks *peaks = &task->space->peaks;
    const struct call *call = &task->request.call;
    if (!can_change_count(call)) {
        return;
    }
    recorder->lines_earned += LINES_PER_CALL;
    /* An unmap or a wide change is the likeliest end of a peak, so it may run into debt. */
    const uint64_t price = call->kind == CALL_MUNMAP || call->length > MIB ? 0 : peaks->last_count;
    if (recorder->lines_read + price <= FREE_LINES + recorder->lines_earned) {
        peaks_count_mappings(task);
    }
    peaks->most_ever = max_u64(peaks->most_ever, peaks->most_now);
    peaks->most_now += largest_rise(call);
}

void peaks_write(const struct tracee *task)
{
    const struct kernel_peaks *peaks = &task->space->peaks;
    struct record_result *result = &task->recorder->result;
    if (peaks->mappings > 0) {
        const uint64_t most = max_u64(peaks->most_ever, peaks->mappings);
        result->uncounted_mappings = max_u64(result->uncounted_mappings, most - peaks->mappings);
        write_setting(task, SETTING_SEEN_MAPPINGS, peaks->mappings);
    }
    if (peaks->table_bytes > 0) {
        write_setting(task, SETTING_SEEN_TABLE_BYTES, peaks->table_bytes);
    }
    if (peaks->anonymous_bytes > 0) {
        write_setting(task, SETTING_SEEN_ANONYMOUS_BYTES, peaks->anonymous_bytes);
    }
}
