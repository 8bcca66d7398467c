#include "live/touches.h"

#include "live/proc.h"

#include <assert.h>

/* Consecutive touched pages, which are gathered so that they make one line of the trace. */
struct page_run {
    struct tracee *task;
    vmsim_range_t pages;
};

/* Writes the mapping that the kernel has added to the main stack, if `address` shows one. */
static void grow_stack(const struct tracee *task, uint64_t address)
{
    struct main_stack *stack = &task->space->layout.stack;
    if (stack->floor <= address && address < stack->start) {
        write_call(task, (struct call){.kind = CALL_MMAP,
                                       .flags = CALL_FIXED,
                                       .result = address,
                                       .length = stack->start - address,
                                       .content = stack->content});
        stack->start = address;
    }
}

/*
 * The kernel does not say how a page was used, so a touch is a read unless the page is write-only.
 */
static void write_touches(const struct tracee *task, vmsim_range_t pages)
{
    grow_stack(task, pages.start);
    for (vmsim_range_t part; !range_is_empty(pages); pages.start = part.end) {
        const bool write_only = range_set_leading(&task->space->write_only, pages, &part);
        write_call(task,
                   (struct call){.kind = CALL_TOUCH,
                                 .address = part.start,
                                 .length = range_size(part),
                                 .content.prot = write_only ? VMSIM_PROT_WRITE : VMSIM_PROT_READ});
    }
}

/* Writes those pages of the run that are not in the trace yet. */
static void write_run(const struct page_run *run)
{
    struct range_set *recorded_touches = &run->task->space->recorded_touches;
    vmsim_range_t part;
    for (vmsim_range_t rest = run->pages; !range_is_empty(rest); rest.start = part.end) {
        if (!range_set_leading(recorded_touches, rest, &part)) {
            write_touches(run->task, part);
            range_set_add(recorded_touches, part);
        }
    }
}

static bool add_to_run(void *context, vmsim_range_t pages)
{
    struct page_run *run = context;
    if (pages.start != run->pages.end) {
        write_run(run);
        run->pages.start = pages.start;
    }
    run->pages.end = pages.end;
    return true;
}

static void drain_task(struct tracee *task)
{
    const bool full = fault_ring_is_full(&task->faults);
    task->recorder->result.full_rings += full;
    task->space->missed_faults |= full || !task->faults.shared;
    struct page_run run = {.task = task};
    for (uint64_t address; fault_ring_take(&task->faults, &address);) {
        const uint64_t page = align_down(address, TRACE_PAGE);
        if (page < task->space->layout.top) {
            add_to_run(&run, (vmsim_range_t){page, page + TRACE_PAGE});
        }
    }
    write_run(&run);
}

void touches_drain(struct tracee *task)
{
    assert(task->space);
    struct link *tasks = &task->space->tasks;
    for (struct link *link = tasks->next; link != tasks; link = link->next) {
        drain_task(CONTAINER_OF(link, struct tracee, in_space));
    }
}

/* The range is not trusted, since it may come from a call that is about to fail. */
static bool search_page_tables(const struct tracee *task, vmsim_range_t range,
                               struct page_visitor visitor)
{
    struct traced_space *space = task->space;
    const vmsim_range_t pages = {align_down(range.start, TRACE_PAGE),
                                 align_down(min_u64(range.end, space->layout.top), TRACE_PAGE)};
    return range_is_empty(pages) || pagemap_search(&space->pagemap, task->tid, pages, visitor);
}

void touches_collect(struct tracee *task, vmsim_range_t range)
{
    touches_drain(task);
    struct page_run run = {.task = task};
    task->recorder->result.incomplete_searches +=
        !search_page_tables(task, range, (struct page_visitor){add_to_run, &run});
    write_run(&run);
}

static bool page_tables_reach_new_peak(const struct tracee *task)
{
    const uint64_t bytes = proc_page_table_bytes(task->tid);
    if (bytes <= task->space->peak_page_table_bytes) {
        return false;
    }
    task->space->peak_page_table_bytes = bytes;
    task->recorder->peak_page_table_bytes = max_u64(task->recorder->peak_page_table_bytes, bytes);
    return true;
}

void touches_collect_all(struct tracee *task)
{
    page_tables_reach_new_peak(task);
    touches_collect(task, (vmsim_range_t){0, TRACE_LIMIT});
    task->space->missed_faults = false;
}

static bool note_presence(void *context, vmsim_range_t pages)
{
    (void)pages;
    bool *present = context;
    *present = true;
    return false;
}

void touches_before_drop(struct tracee *task, vmsim_range_t range)
{
    /*
     * If the range has no pages, nothing is written. Allocators trim what they have just mapped,
     * and a touch line between the two calls would hide that pattern from the replay.
     */
    bool present = false;
    if (search_page_tables(task, range, (struct page_visitor){note_presence, &present}) &&
        !present) {
        return;
    }
    /*
     * This call may end a peak in the size of the page tables. Pages outside the range count
     * towards that peak even if no fault event showed them, so the whole space is searched then.
     */
    touches_drain(task);
    if (task->space->missed_faults || page_tables_reach_new_peak(task)) {
        touches_collect_all(task);
    } else {
        touches_collect(task, range);
    }
}
