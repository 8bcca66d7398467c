#include "live/failures.h"

#include "trace/events/linux_calls.h"

#include <errno.h>

/* The addresses that the call would add in place, or an empty range if it has none to add. */
static vmsim_range_t growth_of(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (call->kind == CALL_BRK && call->address > task->space->heap_end) {
        return break_range(task->space, call->address);
    }
    return call->kind == CALL_MREMAP && !(call->flags & CALL_MAY_MOVE) ? call_growth_range(call)
                                                                       : (vmsim_range_t){0, 0};
}

static uint64_t size_asked(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (call->kind == CALL_BRK) {
        return range_size(growth_of(task));
    }
    return returns_mapping(call->kind) ? range_size(call_result_range(call)) : 0;
}

static void add(const struct tracee *task, vmsim_failure_cause_t cause)
{
    struct measurements *measured = &task->tracer->result.measured;
    const uint64_t size = size_asked(task);
    measured->failures++;
    if (measured->first.failure_count < COUNT_OF(measured->first.failures)) {
        measured->first.failures[measured->first.failure_count++] = (vmsim_recorded_failure_t){
            .size = size, .cause = cause, .had_room = cause == VMSIM_CAUSE_LIMIT && size > 0};
    }
    measured->by_cause[cause]++;
}

void failures_add_refusal(const struct tracee *task, vmsim_failure_cause_t cause, bool by_policy)
{
    struct measurements *measured = &task->tracer->result.measured;
    measured->placements += by_policy;
    measured->failed_placements += by_policy;
    measured->refused_calls += !by_policy;
    add(task, cause);
}

void failures_add_kernels(const struct tracee *task, int64_t result)
{
    const struct call *call = &task->request.call;
    const vmsim_range_t growth = growth_of(task);
    const bool lacks_memory =
        call->kind == CALL_BRK
            ? !range_is_empty(growth) && is_refused_brk(call, (uint64_t)result)
            : returns_mapping(call->kind) && (result == -ENOMEM || result == -EAGAIN);
    if (result == -EEXIST && (call->flags & CALL_NO_REPLACE)) {
        add(task, VMSIM_CAUSE_TAKEN);
    } else if (lacks_memory) {
        /* brk wants a free page beyond the new break too. */
        const vmsim_range_t needed = {growth.start,
                                      growth.end + (call->kind == CALL_BRK ? TRACE_PAGE : 0)};
        const bool is_taken = mappings_overlap(task->space->mappings, task->tid, needed);
        task->tracer->result.measured.refused_calls += !is_taken;
        add(task, is_taken ? VMSIM_CAUSE_TAKEN : VMSIM_CAUSE_LIMIT);
    }
}
