#include "live/calls.h"

#include "live/proc.h"
#include "live/touches.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static void join_space(struct tracee *task, struct traced_space *space)
{
    struct recorder *recorder = task->recorder;
    task->space = space;
    list_append(&space->tasks, &task->in_space);
    if (recorder->options.fault_events && !fault_ring_open(&task->faults, task->tid)) {
        recorder->result.events_error = errno;
        recorder->result.tasks_without_events++;
    }
}

static bool join_new_space(struct tracee *task)
{
    struct traced_space *space = calloc(1, sizeof *space);
    if (!space) {
        task->recorder->result.error = ENOMEM;
        return false;
    }
    list_init(&space->tasks);
    range_set_init(&space->recorded_touches, &space->pool);
    range_set_init(&space->write_only, &space->pool);
    space->pagemap =
        (struct pagemap){proc_open(task->tid, "pagemap"), task->recorder->options.pagemap_scan};
    task->recorder->result.unreadable_spaces += space->pagemap.descriptor < 0;
    join_space(task, space);
    return true;
}

static void leave_space(struct tracee *task)
{
    struct traced_space *space = task->space;
    fault_ring_close(&task->faults);
    list_remove(&task->in_space);
    task->space = NULL;
    if (!list_is_empty(&space->tasks)) {
        return;
    }
    if (space->recorded_touches.out_of_memory || space->write_only.out_of_memory) {
        task->recorder->result.error = ENOMEM;
    }
    if (space->pagemap.descriptor >= 0) {
        close(space->pagemap.descriptor);
    }
    pool_destroy(&space->pool);
    free(space);
}

/* Keeps track of write-only memory, where a touch must be recorded as a write. */
static void note_protection(struct traced_space *space, vmsim_range_t range, vmsim_prot_t prot)
{
    if ((prot & VMSIM_PROT_WRITE) && !(prot & VMSIM_PROT_READ)) {
        range_set_add(&space->write_only, range);
    } else {
        range_set_remove(&space->write_only, range);
    }
}

/* A new mapping has no touched pages, and may limit how far the stack can grow. */
static void note_mapping(struct traced_space *space, vmsim_range_t range, vmsim_prot_t prot)
{
    struct traced_layout *layout = &space->layout;
    layout->top = max_u64(layout->top, range.end);
    if (range.end <= layout->stack.start) {
        layout->stack.floor = max_u64(layout->stack.floor, range.end);
    }
    range_set_remove(&space->recorded_touches, range);
    note_protection(space, range, prot);
}

static void note_remap(struct traced_space *space, const struct call *call)
{
    vmsim_range_t part;
    const bool write_only = range_set_leading(&space->write_only, call_argument_range(call), &part);
    range_set_remove(&space->recorded_touches, call_argument_range(call));
    note_mapping(space, call_result_range(call), write_only ? VMSIM_PROT_WRITE : VMSIM_PROT_READ);
}

static void note_break(struct traced_space *space, uint64_t address)
{
    const uint64_t old_end = space->layout.heap_end;
    const uint64_t end = align_up(address, TRACE_PAGE);
    if (old_end != 0) {
        note_mapping(space, (vmsim_range_t){min_u64(old_end, end), max_u64(old_end, end)},
                     VMSIM_PROT_READ);
    }
    space->layout.heap_end = end;
}

/* Returns the addresses whose pages the task's call may take away. */
static vmsim_range_t dropped_range(const struct tracee *task)
{
    const struct call *call = &task->request.call;
    if (call->kind == CALL_BRK) {
        return (vmsim_range_t){call->address, task->space->layout.heap_end};
    }
    return call_argument_range(call);
}

void calls_begin(struct tracee *task)
{
    const struct request *request = &task->request;
    const struct call *call = &request->call;
    touches_before_drop(task, request->replaced);
    if (call->kind == CALL_EXEC ||
        (call->kind == CALL_CLONE && !(call->flags & CALL_SHARES_SPACE))) {
        touches_collect_all(task);
    } else if (call->kind == CALL_MUNMAP || call->kind == CALL_MREMAP || call->kind == CALL_SHMDT ||
               call->content.advice == ADVICE_DONTNEED ||
               (call->kind == CALL_BRK && call->address != 0)) {
        touches_before_drop(task, dropped_range(task));
    } else if (call->kind == CALL_MPROTECT || call->kind == CALL_MADVISE) {
        /* These calls can hide pages from a later search or let the kernel reclaim them. */
        touches_collect(task, call_argument_range(call));
    } else if (range_is_empty(request->replaced)) {
        touches_drain(task);
    }
}

void calls_succeed(struct tracee *task, uint64_t result)
{
    struct traced_space *space = task->space;
    struct call *call = &task->request.call;
    call->result = result;
    if (call->kind == CALL_SHMAT) {
        call->length = max_u64(proc_mapped_from(task->tid, result), TRACE_PAGE);
    }
    write_call(task, *call);
    if (call->kind == CALL_MREMAP) {
        note_remap(space, call);
    } else if (returns_mapping(call->kind)) {
        note_mapping(space, call_result_range(call), call->content.prot);
    } else if (call->kind == CALL_MPROTECT) {
        note_protection(space, call_argument_range(call), call->content.prot);
    } else if (call->kind == CALL_BRK) {
        note_break(space, result);
    } else if (call->kind != CALL_MADVISE || call->content.advice == ADVICE_DONTNEED) {
        range_set_remove(&space->recorded_touches, call_argument_range(call));
    }
    if (task->request.populates) {
        touches_collect(task, returns_mapping(call->kind) ? call_result_range(call)
                                                          : call_argument_range(call));
    }
    task->recorder->result.inexpressible_calls += task->request.inexpressible;
}

static void copy_from_parent(struct traced_space *child, const struct traced_space *parent)
{
    child->layout = parent->layout;
    vmsim_range_t part;
    for (vmsim_range_t rest = {0, TRACE_LIMIT}; !range_is_empty(rest); rest.start = part.end) {
        if (range_set_leading(&parent->write_only, rest, &part)) {
            range_set_add(&child->write_only, part);
        }
    }
}

void calls_clone(struct tracee *parent, struct tracee *child)
{
    assert(child->id != 0 && !child->space);
    struct call *call = &parent->request.call;
    call->result = child->id;
    write_call(parent, *call);
    if (call->flags & CALL_SHARES_SPACE) {
        join_space(child, parent->space);
    } else if (join_new_space(child)) {
        copy_from_parent(child->space, parent->space);
        touches_collect_all(child);
    }
}

static void write_initial_mappings(struct tracee *task)
{
    struct traced_layout *layout = &task->space->layout;
    struct proc_maps maps = proc_maps_open(task->tid);
    for (struct call mapping; proc_maps_next(&maps, &mapping);) {
        if (proc_maps_at_stack(&maps)) {
            layout->stack = (struct main_stack){mapping.result, layout->top, mapping.content};
        }
        write_call(task, mapping);
        note_mapping(task->space, call_result_range(&mapping), mapping.content.prot);
    }
    proc_maps_close(&maps);
}

void calls_exec(struct tracee *task)
{
    if (task->space) {
        leave_space(task);
    }
    write_call(task, (struct call){.kind = CALL_EXEC});
    if (join_new_space(task)) {
        write_initial_mappings(task);
        touches_collect_all(task);
    }
}

void calls_exit(struct tracee *task, bool has_memory)
{
    const struct link *tasks = &task->space->tasks;
    const bool is_last = tasks->next->next == tasks;
    if (is_last && has_memory) {
        touches_collect_all(task);
    } else {
        task->recorder->result.incomplete_searches += is_last;
        touches_drain(task);
    }
    write_call(task, (struct call){.kind = CALL_EXIT});
    leave_space(task);
}
