#include "live/calls.h"

#include "live/cow.h"
#include "live/files.h"
#include "live/mapping_count.h"
#include "live/new_program.h"
#include "live/peaks.h"
#include "live/proc.h"
#include "live/touches.h"
#include "live/unseen.h"
#include "trace/events/linux_calls.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static void join_space(struct tracee *task, struct traced_space *space)
{
    struct tracer *tracer = task->tracer;
    task->space = space;
    list_append(&space->tasks, &task->in_space);
    if (tracer->options.trace && tracer->options.method == METHOD_EVENTS &&
        !fault_ring_open(&task->faults, task->tid)) {
        tracer->result.events_error = errno;
        tracer->result.tasks_without_events++;
    }
}

static bool join_new_space(struct tracee *task)
{
    struct traced_space *space = calloc(1, sizeof *space);
    if (!space) {
        task->tracer->result.error = ENOMEM;
        return false;
    }
    list_init(&space->tasks);
    list_init(&space->relatives);
    marks_init(&space->marks, &space->pool, task->tracer->options.trace != NULL);
    range_index_init(&space->files, &space->pool, RANGE_LOOK_UP_ONLY);
    const enum tracer_method method = task->tracer->options.method;
    space->pagemap =
        (struct pagemap){proc_open(task->tid, "pagemap"), method <= METHOD_PAGEMAP_SCAN};
    space->mappings = mappings_open(task->tid, method == METHOD_EVENTS);
    task->tracer->result.measured.spaces++;
    task->tracer->result.unreadable_spaces += space->pagemap.descriptor < 0;
    join_space(task, space);
    return true;
}

static void leave_space(struct tracee *task)
{
    struct traced_space *space = task->space;
    fault_ring_close(&task->faults);
    proc_status_close(&task->tracer->status);
    list_remove(&task->in_space);
    task->space = NULL;
    task->is_guest = false;
    if (!list_is_empty(&space->tasks)) {
        return;
    }
    if (marks_out_of_memory(&space->marks)) {
        task->tracer->result.error = ENOMEM;
    }
    if (space->pagemap.descriptor >= 0) {
        close(space->pagemap.descriptor);
    }
    list_remove(&space->relatives);
    mappings_close(space->mappings);
    pool_destroy(&space->pool);
    free(space);
}

static void begin_brk(struct tracee *task, uint64_t address)
{
    const vmsim_range_t range = break_range(task->space, address);
    if (range.end == task->space->heap_end) {
        touches_before_drop(task, range);
    } else {
        touches_drain(task);
    }
    touches_collect_beside(task, range);
}

/* The trace gets the range that PROT_GROWSDOWN stands for, since only the kernel knows it. */
static void reach_down(const struct tracee *task, struct call *mprotect)
{
    if (mprotect->length > 0 &&
        range_set_has(&task->space->marks.of[MARK_GROWS_DOWN], mprotect->address) &&
        is_aligned(mprotect->address, TRACE_PAGE)) {
        const uint64_t start =
            mappings_range_at(task->space->mappings, task->tid, mprotect->address).start;
        mprotect->length = min_u64(mprotect->length + (mprotect->address - start), TRACE_LIMIT);
        mprotect->address = start;
        mprotect->content.flags = 0;
    }
}

static void begin_change(struct tracee *task, struct call *call)
{
    if (call->content.flags & CONTENT_GROWSDOWN) {
        reach_down(task, call);
    } else if (call->kind == CALL_SHMDT) {
        call->length =
            mappings_range_at(task->space->mappings, task->tid, call->address).end - call->address;
    }
    const vmsim_range_t range = call_argument_range(call);
    if (call->kind == CALL_MPROTECT ||
        (call->kind == CALL_MADVISE && !drops_pages(call->content.advice))) {
        /* These calls can hide pages from a later search or let the kernel reclaim them. */
        touches_collect(task, range);
    } else {
        touches_before_drop(task, range);
    }
    if (!drops_pages(call->content.advice)) {
        touches_collect_beside(task, range);
    }
}

void calls_begin(struct tracee *task)
{
    struct call *call = &task->request.call;
    touches_before_drop(task, task->request.replaced);
    if (call->kind == CALL_EXEC) {
        mapping_count_read(task);
        touches_collect_all(task);
    } else if ((call->kind == CALL_CLONE && !(call->flags & CALL_SHARES_SPACE)) ||
               (call->kind == CALL_SETTING && call->setting.kind == SETTING_LOCK_ALL)) {
        touches_collect_all(task);
    } else if (call->kind == CALL_BRK) {
        begin_brk(task, call->address);
    } else if (call->content.kind == VMSIM_KIND_FILE) {
        files_describe(task, call);
    } else if (is_memory_call(call->kind) && call->kind != CALL_MMAP && call->kind != CALL_SHMAT) {
        begin_change(task, call);
    }
    mapping_count_before(task);
}

static void follow_brk(struct traced_space *space, uint64_t address)
{
    const vmsim_range_t range = break_range(space, address);
    if (range.end == space->heap_end) {
        marks_unmap(&space->marks, range);
    } else {
        marks_map(&space->marks, range,
                  &(struct content){.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE});
    }
    space->heap_end = align_up(address, TRACE_PAGE);
}

static void follow_advice(struct marks *marks, const struct call *call)
{
    if (call->content.advice == ADVICE_GUARD_INSTALL && !call->error) {
        /* pagemap shows a guard as a page in swap, which would pass for a write. */
        range_set_add(&marks->of[MARK_TOUCHED], call_argument_range(call));
        range_set_add(&marks->of[MARK_WRITTEN], call_argument_range(call));
    } else if (drops_pages(call->content.advice) || call->content.advice == ADVICE_GUARD_REMOVE) {
        marks_drop_pages(marks, call_argument_range(call));
    }
}

static void follow_call(struct traced_space *space, const struct call *call)
{
    if (call->kind == CALL_MREMAP) {
        marks_remap(&space->marks, call);
        cow_move(space, call_argument_range(call), call_result_range(call));
    } else if (returns_mapping(call->kind)) {
        marks_map(&space->marks, call_result_range(call), &call->content);
    } else if (call->kind == CALL_MPROTECT) {
        marks_protect(&space->marks, call_argument_range(call), call->content.prot);
    } else if (call->kind == CALL_BRK) {
        follow_brk(space, call->result);
    } else if (call->kind == CALL_MADVISE) {
        follow_advice(&space->marks, call);
    } else {
        marks_unmap(&space->marks, call_argument_range(call));
    }
}

/* A guest's limits and personality are not its host's. They are written when it calls exec. */
static void write_new_setting(struct tracee *task, struct setting_change setting)
{
    if (setting.kind == SETTING_LOCK_ALL) {
        write_setting(task, setting.kind, setting.value);
        touches_collect_all(task);
    } else if (!task->is_guest && (setting.kind == SETTING_LEGACY_LAYOUT ||
                                   proc_limit(task->tid, setting.kind, &setting.value))) {
        write_setting(task, setting.kind, setting.value);
    }
}

/* A shmat of a segment whose size is unknown is only counted. */
static void write_failure(struct tracee *task, uint64_t error)
{
    struct call *call = &task->request.call;
    task->tracer->result.measured.failed_calls++;
    if ((call->kind != CALL_SHMAT || call->length > 0) && apply_failure(call, error)) {
        write_call(task, *call);
        follow_advice(&task->space->marks, call);
    }
}

void calls_succeed(struct tracee *task, uint64_t result)
{
    struct call *call = &task->request.call;
    mapping_count_after(task, result);
    if (call->kind == CALL_SETTING) {
        write_new_setting(task, call->setting);
    }
    if (!is_memory_call(call->kind)) {
        return;
    }
    if (is_refused_brk(call, result)) {
        write_failure(task, ENOMEM);
        return;
    }
    call->result = result;
    if (call->kind == CALL_SHMAT) {
        const vmsim_range_t segment = mappings_range_at(task->space->mappings, task->tid, result);
        call->length = max_u64(segment.end - result, TRACE_PAGE);
    }
    if (returns_mapping(call->kind)) {
        touches_collect_beside(task, call_result_range(call));
    }
    write_call(task, *call);
    follow_call(task->space, call);
    if (task->request.populates) {
        touches_collect(task, returns_mapping(call->kind) ? call_result_range(call)
                                                          : call_argument_range(call));
    }
    if (task->request.maps_unseen) {
        unseen_write(task, (vmsim_range_t){0, TRACE_LIMIT});
    }
    task->tracer->result.inexpressible_calls += task->request.inexpressible;
}

void calls_fail(struct tracee *task, uint64_t error)
{
    mapping_count_after(task, 0);
    if (is_memory_call(task->request.call.kind)) {
        write_failure(task, error);
    }
}

static void inherit_space(struct tracee *child, struct traced_space *parent)
{
    struct traced_space *space = child->space;
    space->stack_start = parent->stack_start;
    space->heap_end = parent->heap_end;
    files_inherit(child, parent);
    marks_begin_fork(&space->marks, &parent->marks);
    touches_collect_all(child);
    marks_end_fork(&space->marks);
    cow_fork(space, parent);
    mapping_count_read(child);
}

void calls_clone(struct tracee *parent, struct tracee *child)
{
    assert(child->id != 0 && !child->space);
    struct call *call = &parent->request.call;
    call->result = child->id;
    write_call(parent, *call);
    if (call->flags & CALL_SHARES_SPACE) {
        child->is_guest = parent->is_guest || !(call->flags & CALL_MAKES_THREAD);
        join_space(child, parent->space);
    } else if (join_new_space(child)) {
        inherit_space(child, parent->space);
    }
}

static void start_program(struct tracee *task, void (*write_mappings)(const struct tracee *task))
{
    if (task->space) {
        if (is_alone_in_space(task)) {
            peaks_write(task);
        }
        leave_space(task);
    }
    write_call(task, (struct call){.kind = CALL_EXEC});
    if (join_new_space(task)) {
        write_inherited_settings(task);
        write_mappings(task);
        touches_collect_all(task);
        mapping_count_read(task);
    }
}

void calls_exec(struct tracee *task)
{
    if (!task->space) {
        task->faults_before_exec = proc_task_usage(task->tid).faults;
    }
    start_program(task, write_exec_mappings);
}

void calls_adopt(struct tracee *task)
{
    start_program(task, write_found_mappings);
}

void calls_exit(struct tracee *task, bool has_memory)
{
    const bool is_last = is_alone_in_space(task);
    if (is_last && has_memory) {
        mapping_count_read(task);
        touches_collect_all(task);
    } else {
        task->tracer->result.unmeasured_spaces += is_last;
        touches_drain(task);
    }
    if (is_last) {
        peaks_write(task);
        peaks_keep_final(task);
    }
    peaks_add_usage(task);
    write_call(task, (struct call){.kind = CALL_EXIT});
    leave_space(task);
}
