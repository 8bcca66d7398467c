#include "trace/tracers/reader.h"

#include "trace/events/linux_calls.h"
#include "trace/strace/file_path.h"
#include "trace/tracers/task_table.h"

#include <inttypes.h>

struct reader {
    const struct tracer *tracer;
    struct line_reader *lines;
    struct call_sink *sink;
    struct task_table tasks;
    bool has_named_system; /* the translator has been told that this is not Linux */
    struct tally foreign_lines;
    struct tally unmodelled_calls;
    struct tally hidden_files;
    struct tally hidden_flags;
};

/* Below, a function that handles a line or a call returns false when the reading must stop. */

/* The setting goes after an exec, because before one it would make a space of its own. */
static bool pass_on(struct reader *reader, const struct call *call)
{
    if (!reader->tracer->own_calls || reader->has_named_system || call->kind == CALL_EXIT) {
        return sink_call(reader->sink, call);
    }
    reader->has_named_system = true;
    const struct call setting = {.kind = CALL_SETTING,
                                 .pid = call->pid,
                                 .first_line = call->first_line,
                                 .last_line = call->first_line,
                                 .setting = {.kind = SETTING_NOT_LINUX, .value = 1}};
    const bool is_exec = call->kind == CALL_EXEC;
    return sink_call(reader->sink, is_exec ? call : &setting) &&
           sink_call(reader->sink, is_exec ? &setting : call);
}

static bool damaged(const struct reader *reader, const struct started_call *started,
                    const char *problem)
{
    const uint64_t line = max_u64(started->call.first_line, started->call.last_line);
    const bool cut_off = reader->lines->cut_off && line == reader->lines->number;
    return started->irrelevant || started->call.kind == CALL_CLOSE ||
           sink_damage(reader->sink, line, started->syscall->name,
                       cut_off ? "the log is cut off in the middle of this call" : problem);
}

/* An address that has lost its last digits can still be a multiple of the page size. */
static bool may_lack_digits(const struct reader *reader, const struct call *call)
{
    return reader->lines->cut_off && call->result != call->address &&
           (is_refused_brk(call, call->result) ||
            (returns_mapping(call->kind) &&
             call->result < reader->sink->summary->highest_address / 8));
}

static bool fail(struct reader *reader, struct started_call *started, uint64_t error)
{
    struct call *call = &started->call;
    if (is_memory_call(call->kind) && !started->problem && apply_failure(call, error)) {
        return pass_on(reader, call);
    }
    return sink_failure(reader->sink, call, 0);
}

static bool succeed(struct reader *reader, struct started_call *started)
{
    struct call *call = &started->call;
    if (started->impossible || may_lack_digits(reader, call)) {
        return damaged(reader, started, IMPOSSIBLE_SUCCESS);
    }
    if (call_result_problem(call)) {
        return damaged(reader, started, call_result_problem(call));
    }
    if (is_refused_brk(call, call->result)) {
        return fail(reader, started, LINUX_ENOMEM);
    }
    if (started->syscall->opens_file) {
        call->content.file = call->result & INT32_MAX;
    }
    if (started->hides_file) {
        tally_add(&reader->hidden_files, call);
    }
    if (started->hides_flags) {
        tally_add(&reader->hidden_flags, call);
    }
    return (call->kind != CALL_CLONE || task_table_add_child(&reader->tasks, call)) &&
           pass_on(reader, call);
}

static bool finish_call(struct reader *reader, struct started_call *started,
                        const struct traced_line *line)
{
    struct call *call = &started->call;
    call->last_line = reader->lines->number;
    if (started->irrelevant) {
        return true;
    }
    if (line->ending == ENDING_FAILURE) {
        return fail(reader, started, line->result);
    }
    if (started->problem || line->ending != ENDING_SUCCESS) {
        return damaged(reader, started,
                       started->problem ? started->problem : "the result cannot be read");
    }
    /* FreeBSD's break returns 0 where Linux's returns the new break. */
    const bool gives_status = reader->tracer->own_calls && call->kind == CALL_BRK;
    call->result = gives_status && line->result == 0 ? call->address : line->result;
    return succeed(reader, started);
}

/* Takes the call that a task is inside. Its syscall is null if there is none. */
static struct started_call take_waiting(struct reader *reader, struct traced_task *task)
{
    const struct started_call started = task->waiting;
    reader->tasks.waiting_clones -= started.syscall && started.call.kind == CALL_CLONE;
    task->waiting.syscall = NULL;
    return started;
}

static bool abandon_waiting(struct reader *reader, struct traced_task *task)
{
    const struct started_call lost = take_waiting(reader, task);
    return !lost.syscall || !is_memory_call(lost.call.kind) ||
           damaged(reader, &lost, "the call is never resumed");
}

/* Passes on an exec or an exit that has no arguments to read. */
static bool change_task(struct reader *reader, struct traced_task *task, enum call_kind kind,
                        uint32_t flags)
{
    const uint64_t line = reader->lines->number;
    take_waiting(reader, task);
    task->is_introduced = kind != CALL_EXIT;
    reader->tasks.has_process |= task->is_introduced;
    return pass_on(
        reader,
        &(struct call){
            .kind = kind, .flags = flags, .pid = task->id, .first_line = line, .last_line = line});
}

static struct started_call start_call(const struct reader *reader, const struct syscall *syscall,
                                      const struct traced_line *line)
{
    struct started_call started = {
        .syscall = syscall,
        .call = {.kind = syscall->kind, .pid = line->task, .first_line = reader->lines->number},
    };
    if (line->arguments) {
        read_traced_arguments(reader->tracer->own_calls, line, &started);
        if (reader->sink->paths.keep) {
            started.call.path = keep_path(reader->sink->paths, syscall, line->arguments);
        }
    } else {
        started.problem = "the call is resumed, but its start is not in the log";
        started.irrelevant = syscall->kind == CALL_SETTING;
    }
    return started;
}

static bool on_call(struct reader *reader, struct traced_task *task, const struct syscall *syscall,
                    const struct traced_line *line)
{
    struct started_call started = start_call(reader, syscall, line);
    if (syscall->kind == CALL_EXIT) {
        return change_task(reader, task, CALL_EXIT, started.call.flags);
    }
    if (!task_table_introduce(&reader->tasks, task, line->process, reader->lines->number) ||
        !abandon_waiting(reader, task)) {
        return false;
    }
    if (line->ending != ENDING_UNFINISHED) {
        return finish_call(reader, &started, line);
    }
    task->waiting = started;
    reader->tasks.waiting_clones += started.call.kind == CALL_CLONE;
    return true;
}

/* Finds the memory call whose name ends the text. ltrace marks it with SYS_ or @SYS. */
static const struct syscall *memory_call_ending(const char *text, size_t length)
{
    length -= ends_with(text, length, "@SYS") ? strlen("@SYS") : 0;
    const char *underscore = memrchr(text, '_', length);
    const char *name = underscore ? underscore + 1 : text;
    const struct syscall *syscall = syscall_find_ending(name, length - (size_t)(name - text));
    return syscall && is_memory_call(syscall->kind) ? syscall : NULL;
}

/* A line of the program's own may end in a call, whose pid can then no longer be trusted. */
static bool on_foreign_line(struct reader *reader, const char *text)
{
    const char *word = text;
    for (const char *open; (open = strchr(word, '(')); word = open + 1) {
        const struct syscall *syscall = memory_call_ending(word, (size_t)(open - word));
        if (syscall) {
            return sink_damage(reader->sink, reader->lines->number, syscall->name,
                               "the line is not laid out as the others are");
        }
    }
    tally_line(&reader->foreign_lines, reader->lines->number);
    return true;
}

/* These include the variants for other ABIs, such as FreeBSD's linux_mmap2. */
static bool is_unmodelled_memory_call(const struct traced_line *line)
{
    static const char *const names[] = {"minherit",   "remap_file_pages", "io_setup",
                                        "io_destroy", "map_shadow_stack", "mremap_encrypted"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (call_is_named(line, names[i])) {
            return true;
        }
    }
    return memory_call_ending(line->name, line->name_length) != NULL;
}

static bool on_named_call(struct reader *reader, struct traced_task *task,
                          const struct traced_line *line)
{
    const struct syscall *syscall = find_traced_call(reader->tracer->own_calls, line);
    const bool succeeded = line->ending == ENDING_SUCCESS;
    if (!syscall) {
        if (succeeded && !line->may_be_library && is_unmodelled_memory_call(line)) {
            tally_line(&reader->unmodelled_calls, reader->lines->number);
        }
        return true;
    }
    const bool resumes = line->kind == TRACED_RESUMED && task->waiting.syscall == syscall;
    if (line->may_be_library && !resumes) {
        return true;
    }
    if (succeeded && syscall->kind == CALL_EXEC) {
        return change_task(reader, task, CALL_EXEC, 0);
    }
    if (succeeded && syscall->kind == CALL_CLONE && line->result == 0) {
        task_table_expect_parent(task, reader->lines->number);
        return true;
    }
    if (!resumes) {
        return on_call(reader, task, syscall, line);
    }
    struct started_call started = take_waiting(reader, task);
    return finish_call(reader, &started, line);
}

static bool on_loss(const struct reader *reader, const struct traced_line *line)
{
    const struct syscall *syscall =
        line->name ? find_traced_call(reader->tracer->own_calls, line) : NULL;
    if (line->name && (!syscall || syscall->kind >= CALL_SETTING)) {
        return true;
    }
    return sink_damage(reader->sink, reader->lines->number,
                       syscall ? syscall->name : reader->tracer->name,
                       "the tracer lost calls here, so the figures lack them");
}

static bool read_line(struct reader *reader, const char *text)
{
    const uint64_t number = reader->lines->number;
    const struct traced_line line = reader->tracer->parse(text);
    if (line.kind == TRACED_FOREIGN) {
        return on_foreign_line(reader, text);
    }
    struct traced_task *task = task_table_see(&reader->tasks, line.task, number);
    if (!task) {
        return false;
    }
    switch (line.kind) {
    case TRACED_CALL:
    case TRACED_RESUMED:
        return on_named_call(reader, task, &line);
    case TRACED_BIRTH:
        task_table_expect_parent(task, number);
        return true;
    case TRACED_EXEC:
        return change_task(reader, task, CALL_EXEC, 0);
    case TRACED_DEATH:
        return change_task(reader, task, CALL_EXIT, 0);
    case TRACED_LOSS:
        return on_loss(reader, &line);
    default:
        return true;
    }
}

static bool read_all(struct reader *reader)
{
    bool ok = true;
    for (const char *text; ok && (text = lines_next(reader->lines));) {
        ok = *text == '\0' || read_line(reader, text);
    }
    struct range_cursor cursor;
    for (bool more = range_index_seek(&reader->tasks.tasks, 0, &cursor); ok && more;
         more = range_index_next(&reader->tasks.tasks, &cursor)) {
        ok = abandon_waiting(reader, item_at(&cursor));
    }
    return ok;
}

static void note_gaps(const struct reader *reader)
{
    const struct notes *notes = reader->sink->notes;
    const struct tracer *tracer = reader->tracer;
    if (tracer->caveat) {
        note(notes, VMSIM_LEVEL_NOTE, 0, "%s", tracer->caveat);
    }
    if (reader->tasks.unseen > 0) {
        note(notes, VMSIM_LEVEL_WARNING, 0,
             "%" PRIu64 " task(s) are started but never appear, so their memory is missing; "
             "record with %s",
             reader->tasks.unseen, tracer->command);
    }
    note_tally(notes, reader->tasks.orphans,
               "process(es) have no fork in the log, and start with an empty address space");
    note_tally(notes, reader->hidden_flags,
               "clone3 call(s) show no flags, and are taken to share the caller's address space");
    note_tally(notes, reader->hidden_files,
               "mmap(s) of a file show no descriptor or offset, and are taken to start at 0");
    note_tally(notes, reader->unmodelled_calls,
               "memory call(s) are not modelled, and are left out");
    if (reader->foreign_lines.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, reader->foreign_lines.first_line,
             "this line is not %s's output; %" PRIu64 " such line(s) ignored", tracer->name,
             reader->foreign_lines.count);
    }
}

bool tracer_read(const struct tracer *tracer, struct line_reader *lines, struct call_sink *sink)
{
    struct reader reader = {.tracer = tracer, .lines = lines, .sink = sink};
    task_table_init(&reader.tasks, sink);
    bool ok = read_all(&reader);
    if (ok && sink->memory_calls > 0) {
        note_gaps(&reader);
    } else if (ok && !lines->source.error) {
        ok = note_error(sink->notes,
                        "no successful memory call found in this log of %s; record with %s",
                        tracer->name, tracer->command);
    }
    task_table_destroy(&reader.tasks);
    return ok;
}
