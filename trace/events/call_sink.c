#include "trace/events/call_sink.h"

#include "base/input_file.h"
#include "trace/events/linux_calls.h"
#include "trace/events/translator.h"
#include "trace/io/errno_text.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_WARNINGS = 10, CALLS_PER_REPORT = 1 << 14 };

bool sink_out_of_memory(const struct call_sink *sink, uint64_t line)
{
    note(sink->notes, VMSIM_LEVEL_ERROR, line, "out of memory");
    return false;
}

static bool check(const struct call_sink *sink, enum translation outcome, uint64_t line)
{
    return outcome == TRANSLATION_NO_MEMORY ? sink_out_of_memory(sink, line)
                                            : outcome == TRANSLATED;
}

static void report_share(struct call_sink *sink, double share)
{
    if (sink->progress.advance) {
        sink->progress.advance(sink->progress.context, share - sink->share_read);
    }
    sink->share_read = share;
}

/*
 * Reports how much of the file has been read. The length of a pipe, a workload or a set of files is
 * not known in advance, so those report nothing until they end.
 */
__attribute__((noinline)) static void report_position(struct call_sink *sink)
{
    FILE *file = sink->lines && !sink->interceptor.take ? sink->lines->source.bytes.file : NULL;
    struct stat status;
    if (file && fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_size > 0) {
        report_share(sink, (double)ftello(file) / (double)status.st_size);
    }
}

bool sink_translate(struct call_sink *sink, const struct call *call)
{
    return check(sink, translator_feed(sink->translator, call), call->last_line);
}

bool sink_call(struct call_sink *sink, const struct call *call)
{
    assert(call->address <= TRACE_LIMIT && call->length <= TRACE_LIMIT);
    assert(call->kind == CALL_TOUCH || is_aligned(call->length, TRACE_PAGE));
    if (sink->lines) {
        lines_count_data(sink->lines);
    }
    if (call->error) {
        sink->summary->failed_calls += call->error != CALL_UNUSED;
    } else if (returns_mapping(call->kind) && !(call->flags & CALL_MADE_UP)) {
        sink->summary->highest_address =
            max_u64(sink->summary->highest_address, call_result_range(call).end);
    }
    if (is_memory_call(call->kind) && call->error != CALL_DENIED &&
        ++sink->memory_calls % CALLS_PER_REPORT == 0) {
        report_position(sink);
    }
    return sink->interceptor.take ? sink->interceptor.take(sink->interceptor.context, call)
                                  : sink_translate(sink, call);
}

void sink_expect_regions(struct call_sink *sink)
{
    translator_expect_regions(sink->translator);
}

bool sink_failure(struct call_sink *sink, struct call *call, uint64_t error)
{
    if (sink->lines) {
        lines_count_data(sink->lines);
    }
    if (!is_memory_call(call->kind)) {
        return true;
    }
    if (apply_failure(call, error)) {
        return sink_call(sink, call);
    }
    sink->summary->failed_calls++;
    return true;
}

bool sink_damage(struct call_sink *sink, uint64_t line, const char *subject, const char *problem)
{
    if (sink->strict) {
        note(sink->notes, VMSIM_LEVEL_ERROR, line, "%s: %s", subject, problem);
    } else if (sink->summary->damaged_lines < MAX_WARNINGS) {
        note(sink->notes, VMSIM_LEVEL_WARNING, line, "%s: %s; line skipped", subject, problem);
    }
    sink->summary->damaged_lines++;
    return !sink->strict;
}

bool sink_read_lines(struct call_sink *sink, call_reader *read)
{
    struct line_reader *lines = sink->lines;
    lines_find_layout(lines, sink->find_format);
    const bool ok = read(lines, sink);
    lines_note_repairs(lines, sink->notes);
    if (ok && lines->source.error) {
        note(sink->notes, VMSIM_LEVEL_ERROR, lines->number + 1, "%s", lines->source.error);
    }
    return ok && !lines->source.error;
}

bool sink_open_file(struct call_sink *sink, const char *path, struct line_reader *lines)
{
    FILE *file = input_open(path);
    if (!file) {
        return note_error(sink->notes, "%s", errno_text(errno));
    }
    lines_open(lines, file);
    sink->lines = lines;
    return true;
}

void sink_close_file(struct call_sink *sink)
{
    FILE *file = sink->lines->source.bytes.file;
    lines_close(sink->lines);
    input_close(file);
    sink->lines = NULL;
}

bool sink_finish(struct call_sink *sink)
{
    if (sink->summary->damaged_lines > MAX_WARNINGS) {
        note(sink->notes, VMSIM_LEVEL_WARNING, 0, "%" PRIu64 " damaged lines skipped in all",
             sink->summary->damaged_lines);
    }
    return check(sink, translator_finish(sink->translator), 0);
}

void sink_close(struct call_sink *sink)
{
    translator_destroy(sink->translator);
    report_share(sink, 1);
}
