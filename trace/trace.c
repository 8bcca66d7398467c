#include "trace/trace.h"

#include "base/input_file.h"
#include "trace/archive_input.h"
#include "trace/events/linux_calls.h"
#include "trace/events/translator.h"
#include "trace/formats/format_table.h"
#include "trace/formats/line_rules.h"
#include "trace/io/errno_text.h"
#include "trace/strace/interleave.h"
#include "trace/text/format.h"
#include "trace/workload/workload.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static void report_missing(const struct notes *notes, const char *problem)
{
    const char *workload = workload_nearest(notes->input);
    if (workload) {
        note_error(notes, "%s (did you mean the workload '%s'?)", problem, workload);
    } else {
        note_error(notes, "%s", problem);
    }
}

static bool read_file(const char *path, struct call_sink *sink)
{
    struct line_reader lines;
    if (!sink_open_file(sink, path, &lines)) {
        return false;
    }
    bool ok;
    if (lines.source.bytes.is_archive) {
        ok = archive_read_log(sink);
    } else if (lines_are_empty(&lines)) {
        ok = note_error(sink->notes, "no successful memory call found: the file is empty");
    } else {
        ok = sink_read_lines(sink, read_any_format);
    }
    sink_close_file(sink);
    return ok;
}

static bool read_task_files(const struct task_files *files, struct call_sink *sink)
{
    struct task_logs logs = {0};
    const bool ok = task_logs_read_files(&logs, files, sink) && strace_interleave(&logs, sink);
    task_logs_destroy(&logs);
    return ok;
}

/* A file wins over a workload of the same name, and a workload over the prefix of a strace -ff. */
static bool read_input(const char *input, uint64_t seed, struct call_sink *sink)
{
    if (input_exists(input)) {
        return read_file(input, sink);
    }
    if (workload_knows(input)) {
        return workload_generate(input, seed, sink);
    }
    const char *problem = errno_text(errno);
    struct task_files files;
    bool ok = task_files_find(&files, input) || sink_out_of_memory(sink, 0);
    if (ok && files.count == 0) {
        report_missing(sink->notes, problem);
    }
    ok = ok && files.count > 0 && read_task_files(&files, sink);
    task_files_destroy(&files);
    return ok;
}

static bool require_memory_calls(const struct call_sink *sink)
{
    return sink->memory_calls > 0 ||
           note_error(sink->notes,
                      "no successful memory call found; record a log with strace -f %s -o FILE "
                      "COMMAND, or begin a trace of your own with '" TEXT_MAGIC " 2'",
                      STRACE_OPTION);
}

bool trace_read(const char *input, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary)
{
    const struct notes notes = {options->notes, input};
    *summary = (struct trace_summary){0};
    struct call_sink calls = {.notes = &notes,
                              .strict = options->strict,
                              .summary = summary,
                              .paths = options->paths,
                              .translator = translator_create(sink, options->observer, &notes),
                              .progress = options->progress,
                              .find_format = find_line_format};
    if (!calls.translator) {
        return sink_out_of_memory(&calls, 0);
    }
    const bool ok = read_input(input, options->seed, &calls) && require_memory_calls(&calls) &&
                    sink_finish(&calls);
    sink_close(&calls);
    return ok;
}

bool trace_is_workload(const char *input)
{
    return workload_knows(input) && !input_exists(input);
}

void trace_for_each_file(const char *input, void (*visit)(void *context, const struct stat *file),
                         void *context)
{
    struct stat status;
    struct task_files files = {0};
    if (!workload_knows(input)) {
        task_files_find(&files, input);
    }
    for (size_t i = 0; i <= files.count; i++) {
        if (input_status(i < files.count ? files.of[i].path : input, &status) &&
            S_ISREG(status.st_mode)) {
            visit(context, &status);
        }
    }
    task_files_destroy(&files);
}
