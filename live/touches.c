#include "live/touches.h"

#include "live/cow.h"
#include "live/peaks.h"

#include <assert.h>

/* How far on each side of a call's range its neighbours are searched for writes. */
#define NEIGHBOURHOOD (2 * MIB)

/* Linux places no other mapping this near below a stack. */
#define STACK_GUARD_GAP MIB

enum { FAULTS_PER_BATCH = 8192 };

/* Anonymous memory may pass its peak by one part in this many before the space is searched again.
 */
enum { UNSEARCHED_SHARE = 256 };

/* Consecutive pages of one kind, which are gathered so that they make one line of the trace. */
struct page_run {
    struct tracee *task;
    vmsim_range_t pages;
    bool written;
};

void touches_grow_stack(const struct tracee *task, uint64_t page)
{
    struct traced_space *space = task->space;
    const vmsim_range_t growth = marks_growth_to(&space->marks, page);
    /* A far page may instead have been unmapped since its fault, so the kernel is asked. */
    if (range_is_empty(growth) ||
        (range_size(growth) > STACK_GUARD_GAP &&
         mappings_range_at(task->space->mappings, task->tid, page).end < growth.end)) {
        return;
    }
    const bool is_main = growth.end == space->stack_start;
    const struct call call = {.kind = CALL_MMAP,
                              .flags = CALL_FIXED,
                              .role = is_main ? ROLE_STACK : ROLE_NONE,
                              .result = growth.start,
                              .length = range_size(growth),
                              .content = {.prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE,
                                          .flags = CONTENT_GROWSDOWN | CONTENT_GROWTH}};
    write_call(task, call);
    marks_map(&space->marks, growth, &call.content);
    space->stack_start = is_main ? growth.start : space->stack_start;
}

static bool records_touches(const struct tracee *task)
{
    return task->tracer->options.trace != NULL;
}

/* A replay would refuse a read of write-only memory, so any touch of it is written as a write. */
static void write_touches(const struct tracee *task, vmsim_range_t pages, bool written)
{
    struct marks *marks = &task->space->marks;
    touches_grow_stack(task, pages.start);
    range_set_add(&marks->of[MARK_TOUCHED], pages);
    for (vmsim_range_t part = pages; !range_is_empty(pages); pages.start = part.end) {
        const bool writes = written || range_set_leading(&marks->of[MARK_WRITE_ONLY], pages, &part);
        write_call(task,
                   (struct call){.kind = CALL_TOUCH,
                                 .address = part.start,
                                 .length = range_size(part),
                                 .content.prot = writes ? VMSIM_PROT_WRITE : VMSIM_PROT_READ});
    }
}

/* Writes a touch for those of the pages that lack the mark, and gives it to them. */
static void write_unmarked(const struct tracee *task, vmsim_range_t pages, enum mark mark)
{
    struct range_set *marked = &task->space->marks.of[mark];
    for (vmsim_range_t part; !range_is_empty(pages); pages.start = part.end) {
        if (!range_set_leading(marked, pages, &part)) {
            write_touches(task, part, mark == MARK_WRITTEN);
            range_set_add(marked, part);
        }
    }
}

/* A page that a child has inherited is marked as written already, and so comes out as a read. */
static void write_run(const struct page_run *run)
{
    if (run->written) {
        write_unmarked(run->task, run->pages, MARK_WRITTEN);
    }
    write_unmarked(run->task, run->pages, MARK_TOUCHED);
}

static bool add_to_run(void *context, vmsim_range_t pages, bool written)
{
    struct page_run *run = context;
    if (pages.start != run->pages.end || written != run->written) {
        write_run(run);
        run->pages.start = pages.start;
        run->written = written;
    }
    run->pages.end = pages.end;
    return true;
}

/* The range is not trusted, since it may come from a call that is about to fail. */
static vmsim_range_t whole_pages_of(const struct traced_space *space, vmsim_range_t range)
{
    return (vmsim_range_t){align_down(range.start, TRACE_PAGE),
                           align_down(min_u64(range.end, space->marks.top), TRACE_PAGE)};
}

static bool search_page_tables(const struct tracee *task, vmsim_range_t range,
                               struct page_visitor visitor)
{
    struct traced_space *space = task->space;
    const vmsim_range_t pages = whole_pages_of(space, range);
    return range_is_empty(pages) || !records_touches(task) ||
           pagemap_search(&space->pagemap, task->tid, pages, visitor);
}

/* Writes the pages that are present in a range. Returns false if some may have been missed. */
static bool write_present(struct tracee *task, vmsim_range_t range)
{
    struct page_run run = {.task = task};
    const bool complete = search_page_tables(task, range, (struct page_visitor){add_to_run, &run});
    write_run(&run);
    return complete;
}

struct fault_batch {
    size_t count;
    uint64_t pages[FAULTS_PER_BATCH];
    bool is_last[FAULTS_PER_BATCH]; /* no later fault of the batch is on the same page */
};

static void take_faults(struct tracee *task, struct fault_batch *batch)
{
    batch->count = 0;
    for (uint64_t address;
         batch->count < FAULTS_PER_BATCH && fault_ring_take(&task->faults, &address);) {
        const uint64_t page = align_down(address, TRACE_PAGE);
        const bool repeats = batch->count > 0 && batch->pages[batch->count - 1] == page;
        if (page < task->space->marks.top && !repeats) {
            batch->pages[batch->count++] = page;
        }
    }
    struct range_set later;
    range_set_init(&later, &task->space->pool);
    for (size_t i = batch->count; i-- > 0;) {
        batch->is_last[i] = !range_set_has(&later, batch->pages[i]);
        range_set_add(&later, (vmsim_range_t){batch->pages[i], batch->pages[i] + TRACE_PAGE});
    }
    range_set_clear(&later);
}

/*
 * An event does not say whether it was a read or a write. But a page faults no more once it has
 * been written, so if it now holds a write, that was its last fault.
 */
static void write_faults(struct tracee *task, const struct fault_batch *batch)
{
    for (size_t i = 0; i < batch->count;) {
        const bool is_last = batch->is_last[i];
        vmsim_range_t pages = {batch->pages[i], batch->pages[i]};
        for (; i < batch->count && batch->pages[i] == pages.end && batch->is_last[i] == is_last;
             i++) {
            pages.end += TRACE_PAGE;
        }
        cow_write(task, pages);
        if (is_last) {
            write_present(task, pages);
        }
        write_unmarked(task, pages, MARK_TOUCHED);
    }
}

static void drain_task(struct tracee *task)
{
    const bool full = fault_ring_is_full(&task->faults);
    task->tracer->result.full_rings += full;
    task->space->missed_faults |= full || !task->faults.shared;
    struct fault_batch batch;
    do {
        take_faults(task, &batch);
        write_faults(task, &batch);
    } while (batch.count == FAULTS_PER_BATCH);
}

void touches_drain(struct tracee *task)
{
    assert(task->space);
    if (!records_touches(task)) {
        return;
    }
    struct link *tasks = &task->space->tasks;
    for (struct link *link = tasks->next; link != tasks; link = link->next) {
        drain_task(CONTAINER_OF(link, struct tracee, in_space));
    }
}

/* One that is inside a call is left alone, since the trace may lack its newest mappings. */
static struct tracee *idle_relative(struct link *link)
{
    const struct traced_space *space = relative_at(link);
    return space->task_in_call ? NULL : first_task_of(space);
}

/*
 * A write copies a page only while another space holds it. So before this space lets pages go, the
 * trace needs its relatives' writes to them as well as its own.
 */
static void collect_copies(const struct tracee *task, vmsim_range_t range)
{
    const struct link *ring = &task->space->relatives;
    for (struct link *link = ring->next; link != ring; link = link->next) {
        struct tracee *relative = idle_relative(link);
        if (relative) {
            touches_drain(relative);
        }
    }
    cow_search(task, range);
    for (struct link *link = ring->next; link != ring; link = link->next) {
        const struct tracee *relative = idle_relative(link);
        if (relative && relative->space->missed_faults) {
            cow_search(relative, range);
        }
    }
}

void touches_collect(struct tracee *task, vmsim_range_t range)
{
    touches_drain(task);
    const vmsim_range_t pages = whole_pages_of(task->space, range);
    if (cow_may_be_shared(task->space, pages)) {
        collect_copies(task, pages);
    }
    task->tracer->result.incomplete_searches += !write_present(task, range);
}

void touches_collect_all(struct tracee *task)
{
    peaks_read_memory(task);
    touches_collect(task, (vmsim_range_t){0, TRACE_LIMIT});
    task->space->missed_faults = false;
    task->space->searched_peaks = task->space->peaks;
}

void touches_collect_beside(struct tracee *task, vmsim_range_t range)
{
    const struct marks *marks = &task->space->marks;
    const vmsim_range_t below = {range.start - min_u64(range.start, NEIGHBOURHOOD), range.start};
    const vmsim_range_t above = {range.end, range.end + NEIGHBOURHOOD};
    if (!range_is_empty(below)) {
        write_present(task, range_intersect(below, marks_maybe_unwritten(marks, below.end - 1)));
    }
    write_present(task, range_intersect(above, marks_maybe_unwritten(marks, above.start)));
}

static bool note_presence(void *context, vmsim_range_t pages, bool written)
{
    (void)pages;
    (void)written;
    bool *present = context;
    *present = true;
    return false;
}

static bool may_have_pages(const struct tracee *task, vmsim_range_t range)
{
    bool present = false;
    return !search_page_tables(task, range, (struct page_visitor){note_presence, &present}) ||
           present;
}

/* Searching at every small rise in anonymous memory would take time in its square. */
static bool has_new_peak(const struct traced_space *space)
{
    const struct kernel_peaks *searched = &space->searched_peaks;
    return space->peaks.table_bytes > searched->table_bytes ||
           space->peaks.anonymous_bytes >
               searched->anonymous_bytes + searched->anonymous_bytes / UNSEARCHED_SHARE;
}

void touches_before_drop(struct tracee *task, vmsim_range_t range)
{
    const struct traced_space *space = task->space;
    touches_drain(task);
    if (range_is_empty(range)) {
        return;
    }
    /* Even a range with no pages may have empty tables, which this call frees. */
    peaks_read_memory(task);
    if (!may_have_pages(task, range)) {
        return;
    }
    /*
     * This call may end a peak in the page tables or in memory. Pages outside the range count
     * towards that peak even if no fault event showed them, so the whole space is searched then.
     */
    if (space->missed_faults || has_new_peak(space)) {
        touches_collect_all(task);
    } else {
        touches_collect(task, range);
    }
}
