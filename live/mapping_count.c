#include "live/mapping_count.h"

#include "live/proc.h"

/* Without quick look-ups, this many lines may be read, and so many more for each call. */
enum { FREE_LINES = 1 << 20, LINES_PER_CALL = 256 };

/*
 * With them, the file is read only to catch what unwatched calls such as mbind have done: after as
 * many calls as it has lines, and this many more.
 */
enum { CALLS_PER_CHECK = 1024 };

static void set_count(struct mapping_count *count, uint64_t mappings)
{
    count->latest = count->most_now = mappings;
    count->peak = max_u64(count->peak, mappings);
}

void mapping_count_read(const struct tracee *task)
{
    struct mapping_count *count = &task->space->count;
    const uint64_t mappings = proc_count_mappings(task->tid);
    if (mappings == 0) {
        return;
    }
    if (count->latest != 0 && mappings > count->most_now) {
        count->most_ever = max_u64(count->most_ever, count->peak + (mappings - count->most_now));
    }
    set_count(count, mappings);
    count->calls_since_reading = 0;
    task->tracer->lines_read += mappings;
}

static bool can_change_count(const struct request *request)
{
    const struct call *call = &request->call;
    switch (call->kind) {
    case CALL_MADVISE:
        return request->maps_unseen || request->inexpressible ||
               marks_mappings(call->content.advice);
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

static void read_if_affordable(const struct tracee *task)
{
    struct tracer *tracer = task->tracer;
    struct mapping_count *count = &task->space->count;
    const struct call *call = &task->request.call;
    tracer->lines_earned += LINES_PER_CALL;
    /* An unmap or a wide change is the likeliest end of a peak, so it may run into debt. */
    const uint64_t price = call->kind == CALL_MUNMAP || call->length > MIB ? 0 : count->latest;
    if (count->most_now > count->peak &&
        tracer->lines_read + price <= FREE_LINES + tracer->lines_earned) {
        mapping_count_read(task);
    }
    count->most_ever = max_u64(count->most_ever, count->most_now);
}

/* Whether a call on the range can make or remove a mapping that starts at this address. */
static bool reaches(vmsim_range_t range, uint64_t start)
{
    return !range_is_empty(range) && range.start <= start && start <= range.end;
}

/* Counts the mappings whose starts `range` reaches and `counted` does not. */
static uint64_t count_starts(const struct tracee *task, vmsim_range_t range, vmsim_range_t counted)
{
    uint64_t starts = 0;
    struct kernel_mapping next;
    for (uint64_t address = range.start;
         reaches(range, address) && mappings_find(task->space->mappings, task->tid, address, &next);
         address = next.range.end) {
        starts += reaches(range, next.range.start) && !reaches(counted, next.range.start);
    }
    return starts;
}

static uint64_t count_in_both(const struct tracee *task, vmsim_range_t first, vmsim_range_t second)
{
    return count_starts(task, first, (vmsim_range_t){0, 0}) + count_starts(task, second, first);
}

/* The range whose mappings the call may change, besides any that it maps to. */
static vmsim_range_t changed_range(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (call->kind == CALL_BRK) {
        return break_range(task->space, call->address);
    }
    return call->kind == CALL_MMAP || call->kind == CALL_SHMAT ? (vmsim_range_t){0, 0}
                                                               : call_argument_range(call);
}

static bool has_unknown_reach(const struct tracee *task)
{
    const struct request *request = &task->request;
    const enum call_kind kind = request->call.kind;
    return request->maps_unseen || request->inexpressible || kind == CALL_SETTING ||
           kind == CALL_SHMDT || (kind == CALL_SHMAT && (request->call.flags & CALL_FIXED)) ||
           (kind == CALL_BRK && task->space->heap_end == 0);
}

void mapping_count_before(const struct tracee *task)
{
    struct mapping_count *count = &task->space->count;
    if (!can_change_count(&task->request)) {
        return;
    }
    if (!mappings_are_quick(task->space->mappings)) {
        read_if_affordable(task);
        return;
    }
    if (++count->calls_since_reading > count->latest + CALLS_PER_CHECK) {
        mapping_count_read(task);
    }
    count->changed = changed_range(task);
    count->starts_before = count_in_both(task, count->changed, task->request.replaced);
}

/* A range that was free adds one mapping, less one for each neighbour that it joins. */
static bool count_after_filling(const struct tracee *task, vmsim_range_t added)
{
    const vmsim_range_t whole = mappings_range_at(task->space->mappings, task->tid, added.start);
    if (whole.end < added.end) {
        return false;
    }
    struct mapping_count *count = &task->space->count;
    set_count(count, count->latest + 1 - (whole.start < added.start) - (whole.end > added.end));
    return true;
}

/* The kernel found the new range free, so a mapping that is now at its end started there. */
static void count_with_new_range(const struct tracee *task, uint64_t result)
{
    struct mapping_count *count = &task->space->count;
    struct call call = task->request.call;
    call.result = result;
    const vmsim_range_t added = call_result_range(&call);
    if (range_is_empty(count->changed) && count_after_filling(task, added)) {
        return;
    }
    struct kernel_mapping above;
    const bool had_neighbour = !reaches(count->changed, added.end) &&
                               mappings_at(task->space->mappings, task->tid, added.end, &above);
    set_count(count, count->latest + count_in_both(task, count->changed, added) -
                         count->starts_before - had_neighbour);
}

void mapping_count_after(const struct tracee *task, uint64_t result)
{
    struct mapping_count *count = &task->space->count;
    const struct request *request = &task->request;
    if (!can_change_count(request)) {
        return;
    }
    if (!mappings_are_quick(task->space->mappings)) {
        count->most_now +=
            result != 0 || !returns_mapping(request->call.kind) ? largest_rise(&request->call) : 0;
    } else if (has_unknown_reach(task)) {
        count->most_now = UINT64_MAX;
        mapping_count_read(task);
        count->most_now = count->latest;
    } else if (result != 0 && returns_mapping(request->call.kind) &&
               range_is_empty(request->replaced)) {
        count_with_new_range(task, result);
    } else {
        set_count(count, count->latest + count_in_both(task, count->changed, request->replaced) -
                             count->starts_before);
    }
}

uint64_t mapping_count_now(const struct tracee *task, uint64_t exact_from)
{
    const struct mapping_count *count = &task->space->count;
    if (count->most_now != count->latest && count->most_now >= exact_from) {
        mapping_count_read(task);
    }
    return count->most_now;
}
