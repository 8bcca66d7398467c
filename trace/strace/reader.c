#include "trace/strace/reader.h"

#include "base/range/range_index.h"
#include "trace/events/limits.h"
#include "trace/events/linux_calls.h"
#include "trace/io/scan.h"
#include "trace/strace/file_path.h"
#include "trace/strace/line.h"
#include "trace/strace/line_ending.h"
#include "trace/strace/omissions.h"

#include <stdlib.h>
#include <string.h>

/* A task is announced only once, so no real line is broken by more notices than this. */
enum { MAX_INTERRUPTIONS = 8 };

/* A call whose arguments have been read, but perhaps not yet its result. */
struct started_call {
    const struct syscall *syscall;
    struct call call;
    struct arguments arguments; /* their problem is reported only if the call succeeds */
    bool shows_child; /* it is a clone whose child will have a pid of its own on its lines */
};

struct reader {
    struct line_reader *lines;
    struct call_sink *sink;
    struct pool pool;
    struct range_index unfinished; /* pid to struct started_call */
    char *interrupted;             /* the start of a line that a notice broke into, or null */
    unsigned interruptions;        /* how many notices have broken into that line */
    int64_t bare_pid_balance;      /* calls that began with a bare pid, minus those that did not */
    uint32_t forking;              /* a pid whose fork has so far returned only in the child */
    uint64_t last_child;           /* the pid that the last clone returned */
    bool cut_reported;             /* the log is cut off, and a note has said so */
    uint32_t last_pid;             /* that of the last line to have one */
    struct omissions omissions;
};

/* Below, a function that handles a line or a call returns false when the reading must stop. */

static bool out_of_memory(const struct reader *reader)
{
    return sink_out_of_memory(reader->sink, reader->lines->number);
}

static bool damaged(struct reader *reader, uint64_t line, const struct syscall *syscall,
                    const char *problem)
{
    const bool cut_off = reader->lines->cut_off && line == reader->lines->number;
    reader->cut_reported |= cut_off;
    return sink_damage(reader->sink, line, syscall->name,
                       cut_off ? "the log is cut off in the middle of this call" : problem);
}

/*
 * Whether the result on a line that was cut off has lost its last digits. Such an address can still
 * be a multiple of the page size. It gives itself away by matching, within a sixteenth, the leading
 * digits of the highest address so far.
 */
static bool lacks_digits(const struct reader *reader, const struct call *call)
{
    const uint64_t usual = reader->sink->summary->highest_address;
    for (uint32_t shift = 4; shift < 64 && call->result != call->address; shift += 4) {
        if (usual >> shift > 0 && call->result >= (usual - usual / 16) >> shift &&
            call->result <= (usual + usual / 16) >> shift) {
            return true;
        }
    }
    return false;
}

/* Says why the call cannot have returned its result, or returns null if it can. */
static const char *result_problem(const struct reader *reader, const struct call *call)
{
    if (reader->lines->cut_off && (is_refused_brk(call, call->result) ||
                                   (returns_mapping(call->kind) && lacks_digits(reader, call)))) {
        return "the result is incomplete";
    }
    return call_result_problem(call);
}

static inline bool succeed(struct reader *reader, struct started_call *started)
{
    struct call *call = &started->call;
    const char *problem =
        started->arguments.impossible ? IMPOSSIBLE_SUCCESS : result_problem(reader, call);
    if (problem) {
        return damaged(reader, call->last_line, started->syscall, problem);
    }
    if (started->syscall->opens_file) {
        call->content.file = call->result & INT32_MAX;
    } else if (call->kind == CALL_CLONE) {
        reader->last_child = call->result;
        if (started->shows_child) {
            missing_tasks_start(&reader->omissions.tasks, call->result, call->first_line);
        }
    } else if (call->content.flags & CONTENT_STACK) {
        tally_line(&reader->omissions.tasks.signs, call->first_line);
    }
    return sink_call(reader->sink, call);
}

/* io_setup returns 0, and stores the address. It fails for limits that have no bearing on room. */
static bool finish_ring(struct reader *reader, struct started_call *started, enum ending ending)
{
    struct call *call = &started->call;
    if (ending == ENDING_FAILURE) {
        return sink_failure(reader->sink, call, 0);
    }
    if (ending != ENDING_SUCCESS || started->arguments.lacks_limit || started->arguments.problem) {
        return damaged(reader, call->first_line, started->syscall,
                       "the ring's address or size is not shown");
    }
    call->result = call->address;
    call->address = 0;
    tally_line(&reader->omissions.rings, call->first_line);
    return succeed(reader, started);
}

/* Passes on a call whose last line has been read, or counts it as failed or damaged. */
static inline bool finish_call(struct reader *reader, struct started_call *started,
                               enum ending ending)
{
    struct call *call = &started->call;
    call->last_line = reader->lines->number;
    const bool refused =
        ending == ENDING_SUCCESS && is_refused_brk(call, call->result) && !reader->lines->cut_off;
    if (started->arguments.maps_ring) {
        return finish_ring(reader, started, ending);
    }
    if (started->arguments.irrelevant || started->arguments.lacks_limit) {
        return true;
    }
    if (ending == ENDING_FAILURE || refused) {
        const uint64_t error = refused ? LINUX_ENOMEM : call->result;
        return sink_failure(reader->sink, call, started->arguments.problem ? 0 : error);
    }
    if (ending == ENDING_SUCCESS && !started->arguments.problem) {
        return succeed(reader, started);
    }
    /*
     * Two kinds of call can be lost with no warning: one on a descriptor, and the clone of a thread
     * under qemu, whose threads all show their process's pid anyway.
     */
    if ((call->kind == CALL_CLOSE && ending != ENDING_DOUBLED) ||
        (ending == ENDING_MIXED && (call->flags & CALL_MAKES_THREAD))) {
        return true;
    }
    if (ending == ENDING_MISSING) {
        tally_line(&reader->omissions.short_calls, call->last_line);
    }
    if (started->arguments.problem) {
        return damaged(reader, call->first_line, started->syscall, started->arguments.problem);
    }
    static const char *const problems[] = {
        [ENDING_UNFINISHED] = "there is no result",
        [ENDING_MISSING] = "there is no result",
        [ENDING_GARBLED] = "the result is not a number",
        [ENDING_DOUBLED] = "another call follows on the same line, as if a line end was lost",
        [ENDING_MIXED] = "another thread's call is mixed into the line, and has the same pid"};
    return damaged(reader, call->last_line, started->syscall, problems[ending]);
}

static bool take_unfinished(struct reader *reader, uint32_t pid, struct started_call *started)
{
    struct started_call *stored = range_index_take_key(&reader->unfinished, pid);
    if (!stored) {
        return false;
    }
    *started = *stored;
    pool_free(&reader->pool, stored, sizeof *stored);
    return true;
}

static bool abandon_unfinished(struct reader *reader, uint32_t pid)
{
    struct started_call lost;
    return !take_unfinished(reader, pid, &lost) || !is_memory_call(lost.call.kind) ||
           damaged(reader, lost.call.first_line, lost.syscall, "the call is never resumed");
}

/* Keeps a call until a later line gives its result. It replaces any that its task had waiting. */
static bool keep_unfinished(struct reader *reader, const struct started_call *started)
{
    const uint32_t pid = started->call.pid;
    if (!abandon_unfinished(reader, pid)) {
        return false;
    }
    if (reader->unfinished.count == MAX_TASKS) {
        note(reader->sink->notes, VMSIM_LEVEL_ERROR, reader->lines->number,
             PAST_LIMIT(MAX_TASKS, "unfinished calls"));
        return false;
    }
    struct started_call *stored = pool_alloc(&reader->pool, sizeof *stored);
    if (!stored || !range_index_add_key(&reader->unfinished, pid, stored)) {
        return out_of_memory(reader);
    }
    *stored = *started;
    return true;
}

static bool on_task_ended(struct reader *reader, uint32_t pid, uint32_t flags)
{
    const uint64_t line = reader->lines->number;
    const struct call call = {
        .kind = CALL_EXIT, .flags = flags, .pid = pid, .first_line = line, .last_line = line};
    struct started_call interrupted;
    take_unfinished(reader, pid, &interrupted);
    /* After a task with no pid has ended, another log may follow, and that one may have pids. */
    reader->bare_pid_balance = pid == 0 ? 0 : reader->bare_pid_balance;
    return sink_call(reader->sink, &call);
}

/*
 * qemu prints no result after an exit, which tells its lines from strace's. Its threads share one
 * pid, so the exit of one thread must not end that pid.
 */
static bool on_exit_call(struct reader *reader, const struct line *line, uint32_t flags)
{
    const bool is_qemu_thread = !(flags & CALL_ENDS_GROUP) && !strstr(line->rest, " = ?") &&
                                !strstr(line->rest, "<unfinished");
    return is_qemu_thread || on_task_ended(reader, line->pid, flags);
}

/* qemu shows a thread under its process's pid, and gives a clone's flags no label. */
static bool is_qemu_clone_of_thread(const struct call *clone, const struct line *line)
{
    return (clone->flags & CALL_MAKES_THREAD) && line->pid != 0 && *line->rest == 'C';
}

static bool on_call(struct reader *reader, const struct line *line)
{
    struct started_call started = {
        .syscall = line->syscall,
        .call = {.kind = line->syscall->kind,
                 .pid = line->pid,
                 .first_line = reader->lines->number},
    };
    struct arguments *arguments = &started.arguments;
    syscall_read(line->syscall, line->rest, &started.call, arguments);
    if (line->syscall->kind == CALL_EXIT) {
        return on_exit_call(reader, line, started.call.flags);
    }
    if (reader->sink->paths.keep) {
        started.call.path = keep_path(reader->sink->paths, line->syscall, line->rest);
    }
    if (started.call.kind == CALL_CLONE) {
        started.shows_child = !is_qemu_clone_of_thread(&started.call, line);
    }
    const enum ending ending =
        line_ending(arguments->problem ? line->rest : arguments->text, &started.call.result);
    if (started.call.kind == CALL_CLONE && ending == ENDING_SUCCESS && started.call.result == 0) {
        reader->forking = line->pid;
        return keep_unfinished(reader, &started);
    }
    return ending == ENDING_UNFINISHED ? keep_unfinished(reader, &started)
                                       : finish_call(reader, &started, ending);
}

/* Under qemu a fork returns twice. If the child is first, the parent's result stands alone. */
static bool on_result(struct reader *reader, const struct line *line)
{
    const struct started_call *waiting = range_index_find(&reader->unfinished, reader->forking);
    const char *text = line->rest;
    uint64_t child;
    struct started_call started;
    if (!waiting || waiting->call.kind != CALL_CLONE || !scan_number(&text, &child) || child == 0 ||
        reader->forking == 0 || !take_unfinished(reader, reader->forking, &started)) {
        return true;
    }
    reader->forking = 0;
    started.call.result = child;
    return finish_call(reader, &started, ENDING_SUCCESS);
}

/*
 * Returns the pid under which the first half of a resumed call was kept. On a terminal, a call may
 * start with a pid and end without one, or the reverse.
 */
static uint32_t resuming_pid(const struct reader *reader, uint32_t pid)
{
    if (range_index_find(&reader->unfinished, pid)) {
        return pid;
    }
    return pid == 0 ? range_index_extent(&reader->unfinished).start & INT32_MAX : 0;
}

static bool on_resumed(struct reader *reader, const struct line *line)
{
    const enum call_kind kind = line->syscall->kind;
    const uint32_t pid = resuming_pid(reader, line->pid);
    const struct started_call *waiting = range_index_find(&reader->unfinished, pid);
    struct started_call started = {
        .syscall = line->syscall,
        .call = {.kind = kind, .pid = line->pid, .first_line = reader->lines->number},
    };
    if (waiting && waiting->syscall == line->syscall) {
        take_unfinished(reader, pid, &started);
        started.call.pid = line->pid != 0 ? line->pid : started.call.pid;
        /* Old versions print a clone's arguments only when it returns. */
        if (kind == CALL_CLONE && strstr(line->rest, "flags=")) {
            syscall_read(line->syscall, line->rest, &started.call, &(struct arguments){0});
        }
        /* A limit or an address that the call reports is printed only when it returns. */
        started.arguments.lacks_limit =
            started.arguments.lacks_limit &&
            !(started.arguments.maps_ring ? scan_ring_address(line->rest, &started.call.address)
                                          : scan_limit(line->rest, &started.call.setting.value));
    } else if (kind == CALL_EXIT || kind == CALL_SETTING) {
        return true;
    } else if (kind != CALL_EXEC) {
        /*
         * An exec is exempt: its arguments do not matter, and if a thread called it, its first half
         * is under that thread's pid.
         */
        started.arguments.problem = "the call is resumed, but its start is not in the log";
    }
    return finish_call(reader, &started, line_ending(line->rest, &started.call.result));
}

/*
 * The line starts with a number, though most calls have not. That number is the program's own
 * output and is dropped, unless it is the pid of the newest task or the line is an exec, which
 * begins another log.
 */
static void check_bare_pid(struct reader *reader, struct line *line)
{
    if (line->pid == reader->last_child ||
        (line->kind == LINE_CALL && line->syscall->kind == CALL_EXEC)) {
        reader->bare_pid_balance = 0;
    } else {
        line->pid = 0;
    }
}

/*
 * The line has no pid, though the calls before it had. A prefix that only a part of the log has may
 * hide one. An exec with none begins another log.
 */
static struct line find_lost_pid(struct reader *reader, const char *text, struct line line)
{
    const struct line_reader *lines = reader->lines;
    char sample[LINE_SAMPLE_BYTES];
    piece_sample(&(struct piece){.text = text, .length = strnlen(text, sizeof sample)}, sample);
    const struct line_data data =
        prefix_find_data(sample, reader->sink->find_format, lines->layout.format.id);
    struct line found = line;
    if (data.format.id != 0) {
        line_parse(text + data.offset, &found);
    }
    if (found.pid != 0) {
        return found;
    }
    if (line.kind == LINE_CALL && line.syscall->kind == CALL_EXEC) {
        reader->bare_pid_balance = 0;
    } else if (line.kind == LINE_CALL) {
        tally_line(&reader->omissions.lost_pids, lines->number);
    }
    return line;
}

static void on_irrelevant(struct reader *reader, const struct line *line)
{
    const char *text = line->rest;
    if (line->name) {
        unmodelled_count(&reader->omissions.unmodelled, line->name, text, reader->lines->number);
    } else if (scan_literal(&text, "--- SIGCHLD")) {
        tally_line(&reader->omissions.tasks.signs, reader->lines->number);
    }
    lines_count_data(reader->lines);
}

static bool read_line(struct reader *reader, const char *text)
{
    struct line line;
    line_parse(text, &line);
    if (reader->bare_pid_balance < -1 && line.bare_pid) {
        check_bare_pid(reader, &line);
    }
    if (line.pid != reader->last_pid) {
        if (line.pid == 0 && reader->bare_pid_balance > 1) {
            line = find_lost_pid(reader, text, line);
        }
        missing_tasks_see(&reader->omissions.tasks, line.pid);
        reader->last_pid = line.pid != 0 ? line.pid : reader->last_pid;
    }
    switch (line.kind) {
    case LINE_CALL:
        reader->bare_pid_balance += line.bare_pid ? 1 : -1;
        return on_call(reader, &line);
    case LINE_RESUMED:
        return on_resumed(reader, &line);
    case LINE_RESULT:
        return on_result(reader, &line);
    case LINE_TASK_ENDED:
        return on_task_ended(reader, line.pid, 0);
    case LINE_FOREIGN:
        omissions_add_foreign(&reader->omissions, reader->sink, text);
        break;
    case LINE_IRRELEVANT:
        on_irrelevant(reader, &line);
        break;
    }
    return true;
}

/*
 * On a terminal, strace may announce a new task in the middle of a call, whose rest then comes on a
 * later line. The start of such a line is kept until then.
 */
static inline bool read_text(struct reader *reader, const char *text, size_t length)
{
    const char *notice = line_find_notice(text, length);
    if (!notice || notice == text || reader->interruptions == MAX_INTERRUPTIONS) {
        reader->interruptions = 0;
        return read_line(reader, text);
    }
    reader->interrupted = strndup(text, (size_t)(notice - text));
    reader->interruptions++;
    return reader->interrupted || out_of_memory(reader);
}

/*
 * Joins the text to the interrupted line if it is the rest of that call. More notices, and the new
 * task's own output, may come first.
 */
static bool continue_interrupted(struct reader *reader, const char *text, size_t length)
{
    const char *notice = line_find_notice(text, length);
    if (notice == text) {
        return true;
    }
    if (!notice && !line_has_ending(text)) {
        return read_line(reader, text);
    }
    char *joined;
    const int joined_length = asprintf(&joined, "%s%s", reader->interrupted, text);
    if (joined_length < 0) {
        return out_of_memory(reader);
    }
    free(reader->interrupted);
    reader->interrupted = NULL;
    const bool ok = read_text(reader, joined, (size_t)joined_length);
    free(joined);
    return ok;
}

static bool read_lines(struct reader *reader)
{
    const struct line_reader *lines = reader->lines;
    for (const char *text; (text = lines_next(reader->lines));) {
        if (*text == '\0') {
            continue;
        }
        if (!(reader->interrupted ? continue_interrupted(reader, text, lines->length)
                                  : read_text(reader, text, lines->length))) {
            return false;
        }
        if (lines->cut_off && !reader->cut_reported && reader->sink->memory_calls > 0 &&
            !line_is_complete(text)) {
            note(reader->sink->notes, VMSIM_LEVEL_WARNING, lines->number,
                 "the log is cut off in the middle of this line");
        }
    }
    return !reader->interrupted || read_line(reader, reader->interrupted);
}

static bool read_all(struct reader *reader)
{
    if (!read_lines(reader)) {
        return false;
    }
    while (reader->unfinished.count > 0) {
        if (!abandon_unfinished(reader, resuming_pid(reader, 0))) {
            return false;
        }
    }
    return omissions_report(&reader->omissions, reader->sink);
}

bool strace_knows(const char *line)
{
    struct line parsed;
    line_parse(line, &parsed);
    return line[0] != '#' && parsed.kind == LINE_CALL;
}

bool strace_read(struct line_reader *lines, struct call_sink *sink)
{
    struct reader reader = {.lines = lines, .sink = sink};
    range_index_init(&reader.unfinished, &reader.pool, RANGE_LOOK_UP_ONLY);
    missing_tasks_init(&reader.omissions.tasks, &reader.pool);
    const bool ok = read_all(&reader);
    missing_tasks_destroy(&reader.omissions.tasks);
    free(reader.interrupted);
    pool_destroy(&reader.pool);
    return ok;
}
