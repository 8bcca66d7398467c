#include "trace/archive_input.h"

#include "trace/formats/format_table.h"
#include "trace/formats/unread_formats.h"
#include "trace/strace/interleave.h"
#include "trace/strace/line.h"
#include "trace/strace/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_BYTES = 256 };

struct left_out {
    uint64_t count;
    char first[NAME_BYTES];
};

struct archive_log {
    struct call_sink *sink;
    bool has_file; /* a member has been read as the whole log */
    struct task_logs tasks;
    struct left_out logs;
    struct left_out others;
    const char *refusal; /* of the first member whose format is known but not read */
};

/* A name goes into messages, so it must not bring a terminal's codes with it. */
static void copy_name(char copy[NAME_BYTES], const char *name)
{
    size_t length = 0;
    for (; name[length] != '\0' && length + 1 < NAME_BYTES; length++) {
        copy[length] = name[length];
        if ((uint8_t)name[length] < ' ') {
            copy[length] = '?';
        }
    }
    copy[length] = '\0';
}

static void leave_out(struct left_out *members, const char *name)
{
    if (members->count++ == 0) {
        copy_name(members->first, name);
    }
}

/* A task that did little may have no line of data, but then it has no foreign line either. */
static bool could_be_one_task(struct line_reader *lines)
{
    char text[LINE_SAMPLE_BYTES];
    bool has_foreign = false;
    for (size_t position = 0; lines_peek(lines, &position, text, sizeof text);) {
        struct line line;
        line_parse(text, &line);
        call_reader *const read = format_of_line(text);
        if (read) {
            return read == strace_read && line.pid == 0;
        }
        has_foreign |= line.kind == LINE_FOREIGN;
    }
    return !has_foreign;
}

/* Whether the member is the file of a task, and of the same strace -ff as any before it. */
static bool is_next_task(const struct archive_log *log, const char *name)
{
    const size_t length = task_file_prefix(name);
    const char *first = log->tasks.count > 0 ? log->tasks.of[0].name : name;
    return !log->has_file && length > 0 && task_file_prefix(first) == length &&
           memcmp(first, name, length) == 0 && could_be_one_task(log->sink->lines);
}

static const char *refusal_of(struct line_reader *lines)
{
    char text[LINE_SAMPLE_BYTES];
    if (!lines_peek(lines, &(size_t){0}, text, sizeof text)) {
        return NULL;
    }
    const char *refusal = unread_binary_format(text);
    return refusal ? refusal : unread_text_format(text);
}

/* Meanwhile the notes name the member, as ARCHIVE(MEMBER). */
static bool read_member(struct archive_log *log, const char *name, bool is_task)
{
    struct call_sink *sink = log->sink;
    const struct notes *notes = sink->notes;
    char shown[NAME_BYTES];
    char *input;
    copy_name(shown, name);
    if (asprintf(&input, "%s(%s)", notes->input, shown) < 0) {
        return sink_out_of_memory(sink, 0);
    }
    sink->notes = &(struct notes){notes->sink, input};
    log->has_file = !is_task;
    const bool ok = is_task
                        ? task_logs_read_lines(&log->tasks, name,
                                               task_file_pid(name + task_file_prefix(name)), sink)
                        : sink_read_lines(sink, read_any_format);
    sink->notes = notes;
    free(input);
    return ok;
}

static bool take_member(struct archive_log *log, const char *name)
{
    struct line_reader *lines = log->sink->lines;
    const char *refusal = refusal_of(lines);
    log->refusal = log->refusal ? log->refusal : refusal;
    if (!refusal) {
        lines_find_layout(lines, log->sink->find_format);
    }
    if (!refusal && is_next_task(log, name)) {
        return read_member(log, name, true);
    }
    const bool has_data = lines->layout.format.id != 0;
    if (has_data && !log->has_file && log->tasks.count == 0) {
        return read_member(log, name, false);
    }
    leave_out(has_data ? &log->logs : &log->others, name);
    return true;
}

static bool read_members(struct archive_log *log)
{
    struct line_reader *lines = log->sink->lines;
    const struct unpacker *archive = &lines->source.bytes;
    lines->source.by_member = true;
    for (bool more = archive->member != NULL; more; more = lines_next_member(lines)) {
        /* The name is copied, since the archive's own is lost if the reading fails. */
        char *name = strdup(archive->member);
        const bool ok = name ? take_member(log, name) : sink_out_of_memory(log->sink, 0);
        free(name);
        if (!ok) {
            return false;
        }
    }
    return !archive->error || note_error(log->sink->notes, "%s", archive->error);
}

static bool report_members(const struct archive_log *log)
{
    const struct notes *notes = log->sink->notes;
    if (!log->has_file && log->tasks.count == 0) {
        return log->others.count == 0
                   ? note_error(notes, "the archive is empty")
                   : note_error(notes, "none of the archive's %" PRIu64 " file(s) is a log%s%s",
                                log->others.count, log->refusal ? ": " : "",
                                log->refusal ? log->refusal : "");
    }
    if (log->logs.count > 0) {
        note(notes, log->sink->strict ? VMSIM_LEVEL_ERROR : VMSIM_LEVEL_WARNING, 0,
             "only the first log in the archive is read, and %" PRIu64 " more file(s) with data, "
             "such as '%s', are left out; unpack it, and give each log as an INPUT",
             log->logs.count, log->logs.first);
    }
    if (log->others.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "%" PRIu64 " file(s) in the archive, such as '%s', are no logs, and are left out",
             log->others.count, log->others.first);
    }
    return log->logs.count == 0 || !log->sink->strict;
}

bool archive_read_log(struct call_sink *sink)
{
    struct archive_log log = {.sink = sink};
    const bool ok = read_members(&log) && report_members(&log) &&
                    (log.has_file || strace_interleave(&log.tasks, sink));
    task_logs_destroy(&log.tasks);
    return ok;
}
