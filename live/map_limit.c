#include "live/map_limit.h"

#include "lab/linux/limits.h"
#include "live/mapping_count.h"

static uint64_t count_near_limit(const struct tracee *task)
{
    const uint64_t limit = task->tracer->options.max_map_count;
    return mapping_count_now(task, limit - min_u64(limit, STEP_MOVE_TO));
}

static bool allows(const struct tracee *task, enum mapping_step step)
{
    const struct linux_options kernel = {.max_map_count = task->tracer->options.max_map_count};
    return kernel.max_map_count == 0 || map_count_allows(&kernel, count_near_limit(task), step);
}

static bool mapping_at(const struct tracee *task, uint64_t address, struct kernel_mapping *found)
{
    return mappings_at(task->space->mappings, task->tid, address, found);
}

/* An unmap may split at the limit, unless it leaves both ends of one mapping. */
static bool refuses_unmap(const struct tracee *task, vmsim_range_t range)
{
    struct kernel_mapping around;
    return count_near_limit(task) >= task->tracer->options.max_map_count &&
           !range_is_empty(range) && mapping_at(task, range.start, &around) &&
           around.range.start < range.start && range.end < around.range.end;
}

/* The kernel does not show all that decides a merge, so neighbours that look alike are taken to. */
static bool joins_neighbour(const struct tracee *task, const struct kernel_mapping *mapping,
                            uint64_t address)
{
    const struct call *call = &task->request.call;
    struct kernel_mapping neighbour;
    return call->kind == CALL_MPROTECT && mapping_at(task, address, &neighbour) &&
           neighbour.prot == call->content.prot && neighbour.inode == mapping->inode &&
           neighbour.shared == mapping->shared;
}

/* Whether a protect or advise splits a mapping at this end of its range. */
static bool splits_at(const struct tracee *task, vmsim_range_t range, uint64_t end)
{
    const struct call *call = &task->request.call;
    struct kernel_mapping mapping;
    if (!mapping_at(task, end, &mapping) || mapping.range.start == end ||
        (call->kind == CALL_MPROTECT && mapping.prot == call->content.prot)) {
        return false;
    }
    /* A part that joins the mapping on its other side only moves a boundary. */
    return end == range.start ? range.end < mapping.range.end ||
                                    !joins_neighbour(task, &mapping, mapping.range.end)
                              : range.start > mapping.range.start ||
                                    (range.start == mapping.range.start &&
                                     !joins_neighbour(task, &mapping, mapping.range.start - 1));
}

static bool refuses_change(const struct tracee *task, vmsim_range_t range)
{
    const uint64_t limit = task->tracer->options.max_map_count;
    const uint64_t count = count_near_limit(task);
    if (count + 2 <= limit || range_is_empty(range) || !is_aligned(range.start, TRACE_PAGE)) {
        return false;
    }
    const bool at_start = splits_at(task, range, range.start);
    const bool at_end = splits_at(task, range, range.end);
    return count >= limit ? at_start || at_end : at_start && at_end;
}

bool map_limit_refuses(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (task->tracer->options.max_map_count == 0) {
        return false;
    }
    switch (call->kind) {
    case CALL_MMAP:
    case CALL_SHMAT:
        return !allows(task, STEP_MAP) ||
               (!(call->flags & CALL_NO_REPLACE) && refuses_unmap(task, task->request.replaced));
    case CALL_BRK:
        return call->address > task->space->heap_end && !allows(task, STEP_MAP);
    case CALL_MUNMAP:
        return refuses_unmap(task, call_argument_range(call));
    case CALL_MREMAP:
        return call->flags & (CALL_FIXED | CALL_KEEP_SOURCE)
                   ? !allows(task, STEP_MOVE_TO)
                   : refuses_unmap(task, (vmsim_range_t){call->address + call->new_length,
                                                         call->address + call->length});
    case CALL_MPROTECT:
        return refuses_change(task, call_argument_range(call));
    case CALL_MADVISE:
        return marks_mappings(call->content.advice) &&
               refuses_change(task, call_argument_range(call));
    default:
        return false;
    }
}

bool map_limit_refuses_move(const struct tracee *task)
{
    return !allows(task, STEP_MOVE);
}
